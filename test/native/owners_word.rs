//! What an owner has ended stays ended, and what only seems to have lapsed needs a switch.

use sequoia_openpgp::packet::signature::subpacket::{Subpacket, SubpacketValue};
use sequoia_openpgp::types::HashAlgorithm::{MD5, SHA1};
use sequoia_openpgp::types::ReasonForRevocation::KeyRetired;
use sequoia_openpgp::types::{RevocationKey, SignatureType};
use sop_builders::day;
use sop_builders::foreign::rsa_sha3_revocation;
use sop_builders::keys::{Kind, Owner, USER_IDS, public, secret, subkey, user_id};
use sop_builders::packets::bytes;
use sop_builders::terms::{AUTHENTICATE, CERTIFY, Terms, on, with_unhashed};

use crate::call::*;
use crate::certificates::{owners, verify, with};
use crate::keyrings::holds;

#[test]
fn an_rsa_revocation_with_sha3_counts() {
    let owner = Owner::new(Kind::Rsa);
    let call = call().cert(&owner.cert()).cert(&rsa_sha3_revocation(&owner));
    call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyRevoked);
    verify(call, &owner, 5).refused(Code::NoSignature, Reason::KeyRevoked);
}

#[test]
fn a_version_6_key_is_nothing_without_its_direct_key_signature() {
    let owner = Owner::new(Kind::V6);
    let rest = public(&owner.usual()[2..]);
    let with_direct = |direct: &[u8]| call().cert(&[&public(&[owner.primary_packet()]), direct, &rest].concat());
    with_direct(&[]).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyUnbound);
    let ended = bytes(owner.direct(&on(0).usage(CERTIFY).key_lasts(10)));
    with_direct(&ended).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
}

#[test]
fn a_refused_self_signature_shortens_a_life_but_does_not_extend_one() {
    let owner = Owner::new(Kind::V4);
    for refused in [on(5).hash(SHA1), on(5).hash(MD5), on(5).critical_notation("odd@example.org")] {
        let ended = with(&owner, &owner.head(&refused.clone().key_lasts(10)));
        call().cert(&ended).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
        call().cert(&ended).cert(&public(&owner.head(&on(6)))).encrypt().unwrap();
        let extended = [owner.head(&on(0).key_lasts(10)), owner.head(&refused), owner.subkeys(&on(0))].concat();
        call().cert(&public(&extended)).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
    }
}

#[test]
fn a_refused_binding_takes_a_usage_away() {
    let owner = Owner::new(Kind::V4);
    let binding = owner.bind(&owner.encryption, &on(5).usage(AUTHENTICATE).hash(SHA1));
    call().cert(&with(&owner, &[binding.into()])).encrypt().refused(Code::CertCannotEncrypt, Reason::WrongKeyUsage);
}

#[test]
fn a_revoked_user_id_speaks_for_the_key_until_a_later_self_signature() {
    let owner = Owner::new(Kind::V4);
    let key = secret(&[
        owner.primary_packet(),
        user_id(USER_IDS[0]),
        owner.claim(USER_IDS[0], &on(0).usage(CERTIFY).key_lasts(50)).into(),
        owner.withdraw(&owner, USER_IDS[0], &on(5)).into(),
    ]);
    assert_eq!(call().cert(&key).inspect().expires, Some(day(50).into()));
    let extended = call().key(&key).edit_key(|edit| edit.expires = Some(Expiry::Never)).unwrap();
    let info = call().on(101).cert(&extended).inspect();
    assert_eq!((info.expires, info.user_ids.len()), (None, 0));
}

/// The first and the latest self-signatures of a key that was always renewed in time.
fn seemingly_lapsed(owner: &Owner, latest: &Terms) -> Vec<u8> {
    public(&[owner.head(&on(0).key_lasts(30)), owner.head(latest), owner.subkeys(&on(0))].concat())
}

#[test]
fn a_signature_from_a_lapse_needs_its_switch() {
    for owner in owners() {
        let call = call().cert(&seemingly_lapsed(&owner, &on(60).key_lasts(90)));
        let refusal = verify(call.clone().allowing(&[Allow::RenewedKeys]), &owner, 45);
        let error = refusal.refused(Code::NoSignature, Reason::KeyExpired);
        assert_eq!(error.switches, Some(vec![Allow::LapsedKeys]), "{error}");
        let call = call.allowing(&[Allow::LapsedKeys]);
        verify(call.clone(), &owner, 45).unwrap();
        assert_eq!(verify(call.clone(), &owner, 95).refused(Code::NoSignature, Reason::KeyExpired).switches, None);
        call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
    }
}

#[test]
fn the_switch_for_a_lapse_needs_an_extension_past_the_signature_and_undoes_no_revocation() {
    for owner in owners() {
        let call = call().allowing(&[Allow::LapsedKeys]);
        let too_short = call.clone().cert(&seemingly_lapsed(&owner, &on(60).key_lasts(40)));
        verify(too_short, &owner, 45).refused(Code::NoSignature, Reason::KeyExpired);
        let retired = bytes(owner.revoke(&on(40).reason(KeyRetired)));
        let retired = call.cert(&seemingly_lapsed(&owner, &on(60))).cert(&retired);
        verify(retired, &owner, 45).refused(Code::NoSignature, Reason::KeyRevoked);
    }
}

#[test]
fn a_refusal_names_the_narrower_switch_and_the_wider_one_covers_it() {
    let owner = Owner::new(Kind::V4);
    let call = call().cert(&public(&[owner.head(&on(60)), owner.subkeys(&on(0))].concat()));
    let error = verify(call.clone(), &owner, 45).refused(Code::NoSignature, Reason::SignaturePredatesCertificate);
    assert_eq!(error.switches, Some(vec![Allow::RenewedKeys]));
    verify(call.allowing(&[Allow::LapsedKeys]), &owner, 45).unwrap();
}

fn naming(revoker: &Owner, is_sensitive: bool, terms: Terms) -> Terms {
    let key = RevocationKey::new(revoker.primary.pk_algo(), revoker.primary.fingerprint(), is_sensitive);
    terms.with(|builder| builder.set_revocation_key(key))
}

#[test]
fn a_designated_revokers_revocation_is_a_warning_and_a_strangers_is_nothing() {
    let [owner, revoker, stranger] = [Kind::V4; 3].map(Owner::new);
    let cert = with(&owner, &[owner.direct(&naming(&revoker, false, on(1))).into()]);
    for (by, warnings) in [(&revoker, 1), (&stranger, 0)] {
        let revocation = by.over_key(SignatureType::KeyRevocation, &owner, &on(5));
        let revocation = with_unhashed(revocation, SubpacketValue::Issuer(owner.primary.keyid()));
        let info = call().cert(&[cert.clone(), bytes(revocation)].concat()).inspect();
        assert_eq!((info.warnings.len(), info.problems.len(), info.can_encrypt), (warnings, 0, true));
    }
}

#[test]
fn a_sensitive_revoker_is_not_published() {
    let [owner, revoker] = [Kind::V4; 2].map(Owner::new);
    let sensitive = bytes(owner.direct(&naming(&revoker, true, on(0))));
    let call = call().key(&[owner.key(), sensitive.clone()].concat());
    assert!(!holds(&call.extract_cert().unwrap(), &sensitive) && !holds(&call.revoke_key().unwrap(), &sensitive));
    let inseparable = secret(&owner.head(&naming(&revoker, true, on(0))));
    crate::call::call().key(&inseparable).extract_cert().refused(Code::BadData, Reason::SensitiveRevoker);
}

#[test]
fn a_revocation_waits_for_its_subkey_with_a_warning() {
    for owner in owners() {
        let revocation = bytes(owner.revoke_subkey(&owner.encryption, &on(5)));
        let merged = call().cert(&revocation).merge_certs(&public(&owner.head(&on(0)))).unwrap();
        assert_eq!(call().cert(&merged).inspect().warnings.len(), 1);
        let complete = call().cert(&merged).cert(&owner.cert());
        complete.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyRevoked);
        assert!(complete.inspect().warnings.is_empty());
    }
}

#[test]
fn a_certificate_that_cannot_be_read_affects_only_itself() {
    let [owner, stranger] = [Kind::V4; 2].map(Owner::new);
    let oversized =
        |who: &Owner| public(&[who.primary_packet(), subkey(&owner.signing), user_id(&"x".repeat(2 << 20))]);
    let beside = call().cert(&oversized(&stranger)).cert(&owner.cert());
    verify(beside.clone(), &owner, 5).unwrap();
    assert_eq!(beside.encrypt().reason(), Some(Reason::LimitExceeded));
    let own_copy = call().cert(&oversized(&owner)).cert(&owner.cert());
    assert_eq!(verify(own_copy, &owner, 5).reason(), Some(Reason::LimitExceeded));
}

#[test]
fn a_loose_revocation_counts_whatever_issuer_it_is_given() {
    let [owner, other] = [Kind::V4; 2].map(Owner::new);
    // An issuer that is there already keeps Sequoia from adding one to the hashed area.
    let unsigned = on(5).with(|builder| {
        builder.modify_unhashed_area(|mut area| {
            area.add(Subpacket::new(SubpacketValue::Issuer(other.primary.keyid()), false)?).map(|()| area)
        })
    });
    let revocation = bytes(owner.revoke(&unsigned));
    for elsewhere in [revocation.clone(), [other.cert(), revocation].concat()] {
        let call = call().cert(&elsewhere).cert(&owner.cert());
        verify(call.clone(), &owner, 1).refused(Code::NoSignature, Reason::KeyRevoked);
        assert!(crate::call::call().cert(&call.merge_certs(&owner.cert()).unwrap()).inspect().revoked);
    }
}

#[test]
fn minimising_keeps_a_waiting_revocation_wherever_it_stands() {
    let owner = Owner::new(Kind::V4);
    let revocation = bytes(owner.revoke_subkey(&owner.encryption, &on(5)));
    let cert = [public(&owner.head(&on(0))), bytes(user_id("Unbound")), revocation.clone()].concat();
    assert!(holds(&call().cert(&cert).minimize_certs().unwrap(), &revocation));
}

#[test]
fn a_key_stays_expired_when_the_self_signature_that_says_so_runs_out() {
    let owner = Owner::new(Kind::V4);
    let ended = owner.claim(USER_IDS[0], &on(5).usage(CERTIFY).primary().key_lasts(10).lasts(5));
    call().cert(&with(&owner, &[ended.into()])).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
}
