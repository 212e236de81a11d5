//! What a certificate's history makes of its keys.

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::signature::subpacket::SubpacketValue;
use sequoia_openpgp::types::HashAlgorithm::{MD5, SHA1};
use sequoia_openpgp::types::ReasonForRevocation::{KeyCompromised, KeyRetired, UIDRetired};
use sequoia_openpgp::types::SignatureType;
use sop_builders::day;
use sop_builders::keys::{Kind, Owner, USER_IDS, fingerprint, public, secret, subkey, user_id};
use sop_builders::messages::{TEXT, binary_signature};
use sop_builders::packets::{bytes, join, split};
use sop_builders::terms::{AUTHENTICATE, CERTIFY, ENCRYPT, SIGN, on, with_unhashed};

use crate::call::*;

pub fn owners() -> [Owner; 2] {
    [Kind::V4, Kind::V6].map(Owner::new)
}

/// The usual certificate, and then `more`.
pub fn with(owner: &Owner, more: &[Packet]) -> Vec<u8> {
    public(&[&owner.usual(), more].concat())
}

/// Checks a signature that the owner's signing subkey made on day `made`.
pub fn verify(call: Call, owner: &Owner, made: u64) -> Result<Vec<Verification>> {
    call.verify(&bytes(binary_signature(&owner.signing, TEXT, &on(made))), TEXT)
}

#[test]
fn a_sound_certificate_of_each_kind_signs_and_encrypts() {
    for owner in [Kind::V4, Kind::V6, Kind::P256, Kind::PostQuantum].map(Owner::new) {
        let info = call().cert(&owner.cert()).inspect();
        assert!(info.can_sign && info.can_encrypt && info.problems.is_empty() && !info.secret);
        assert_eq!((info.fingerprint, info.user_ids), (owner.fingerprint(), USER_IDS.map(String::from).to_vec()));
    }
}

#[test]
fn a_key_expires_at_the_stated_moment() {
    for owner in owners() {
        let call = call().cert(&public(&[owner.head(&on(0).key_lasts(50)), owner.subkeys(&on(0))].concat()));
        assert_eq!(call.inspect().expires, Some(day(50).into()));
        call.clone().on(49).encrypt().unwrap();
        let error = call.on(50).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
        assert_eq!(error.fingerprint, Some(owner.fingerprint()));
    }
}

#[test]
fn a_signature_is_judged_by_the_key_as_it_was_then() {
    for owner in owners() {
        let call = call().cert(&public(&[owner.head(&on(0).key_lasts(50)), owner.subkeys(&on(0))].concat()));
        verify(call.clone(), &owner, 49).unwrap();
        verify(call, &owner, 51).refused(Code::NoSignature, Reason::KeyExpired);
    }
}

#[test]
fn a_subkey_expires_by_itself() {
    for owner in owners() {
        let call = call().cert(&public(&[owner.head(&on(0)), owner.subkeys(&on(0).key_lasts(50))].concat()));
        let error = call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
        assert_eq!(error.fingerprint, Some(fingerprint(&owner.encryption)));
    }
}

#[test]
fn the_newest_self_signature_decides_wherever_it_stands() {
    for owner in owners() {
        let (short, long) = (owner.head(&on(0).key_lasts(50)), owner.head(&on(40).key_lasts(500)));
        for heads in [[&short, &long], [&long, &short]] {
            let cert = public(&[&heads[0][..], heads[1], &owner.subkeys(&on(0))].concat());
            assert_eq!(call().cert(&cert).inspect().expires, Some(day(500).into()));
        }
        let ended = call().cert(&with(&owner, &owner.head(&on(40).key_lasts(50))));
        ended.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyExpired);
    }
}

#[test]
fn an_old_binding_does_not_come_back_when_a_newer_one_runs_out() {
    for owner in owners() {
        let newer = owner.bind(&owner.encryption, &on(10).usage(ENCRYPT).lasts(20));
        let call = call().cert(&with(&owner, &[newer.into()]));
        call.clone().on(20).encrypt().unwrap();
        call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyUnbound);
    }
}

#[test]
fn a_key_from_the_future_is_not_yet_valid() {
    let owner = Owner { encryption: Kind::V4.generate(false, 200), ..Owner::new(Kind::V4) };
    let binding = owner.bind(&owner.encryption, &on(200).usage(ENCRYPT));
    let call = call().cert(&public(&[owner.head(&on(0)), vec![subkey(&owner.encryption), binding.into()]].concat()));
    call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyNotYetValid);
    call.on(200).encrypt().unwrap();
}

#[test]
fn a_hard_revocation_voids_earlier_signatures() {
    for owner in owners() {
        for terms in [on(50), on(50).reason(KeyCompromised)] {
            let call = call().cert(&with(&owner, &[owner.revoke(&terms).into()]));
            assert!(call.inspect().revocation.unwrap().hard);
            verify(call, &owner, 10).refused(Code::NoSignature, Reason::KeyRevoked);
        }
    }
}

#[test]
fn a_soft_revocation_spares_earlier_signatures() {
    for owner in owners() {
        let call = call().cert(&with(&owner, &[owner.revoke(&on(50).reason(KeyRetired)).into()]));
        verify(call.clone(), &owner, 49).unwrap();
        verify(call.clone(), &owner, 51).refused(Code::NoSignature, Reason::KeyRevoked);
        call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyRevoked);
    }
}

#[test]
fn a_later_self_signature_undoes_only_a_soft_revocation() {
    for owner in owners() {
        for (reason, stays) in [(KeyRetired, false), (KeyCompromised, true)] {
            let history = [vec![owner.revoke(&on(50).reason(reason)).into()], owner.head(&on(60))].concat();
            assert_eq!(call().cert(&with(&owner, &history)).inspect().revoked, stays);
        }
    }
}

#[test]
fn a_revoked_subkey_leaves_the_rest_in_use() {
    for owner in owners() {
        let call = call().cert(&with(&owner, &[owner.revoke_subkey(&owner.encryption, &on(50)).into()]));
        call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyRevoked);
        verify(call, &owner, 60).unwrap();
    }
}

#[test]
fn a_revocation_counts_under_a_broken_hash() {
    let owner = Owner::new(Kind::V4);
    for hash in [SHA1, MD5] {
        assert!(call().cert(&with(&owner, &[owner.revoke(&on(50).hash(hash)).into()])).inspect().revoked);
    }
}

#[test]
fn a_revocation_counts_with_wrong_check_bytes_or_another_issuer() {
    for owner in owners() {
        let revocation = owner.revoke(&on(50));
        let mut wrong = bytes(revocation.clone());
        let at = wrong.windows(2).rposition(|pair| pair == revocation.digest_prefix()).unwrap();
        wrong[at] ^= 1;
        let renamed = bytes(with_unhashed(revocation, SubpacketValue::Issuer([7; 8].into())));
        for revocation in [wrong, renamed] {
            assert!(call().cert(&[owner.cert(), revocation].concat()).inspect().revoked);
        }
    }
}

#[test]
fn a_damaged_copy_of_a_revocation_does_not_displace_it() {
    for owner in owners() {
        let real = bytes(owner.revoke(&on(50)));
        for at in 8..real.len() {
            let mut copy = real.clone();
            copy[at] ^= 1;
            assert!(
                call().cert(&[bytes(owner.primary_packet()), copy, real.clone()].concat()).inspect().revoked,
                "{at}"
            );
        }
    }
}

#[test]
fn a_stranger_cannot_revoke_or_add_a_name() {
    let ([owner, _], [stranger, _]) = (owners(), owners());
    let revocation = stranger.over_key(SignatureType::KeyRevocation, &owner, &on(50));
    let added = [revocation.into(), user_id("Mallory"), stranger.certify(&owner, "Mallory", &on(50)).into()];
    let info = call().cert(&with(&owner, &added)).inspect();
    assert!(!info.revoked && info.can_encrypt);
    assert_eq!((info.user_ids.len(), info.unbound_user_ids), (2, vec!["Mallory".to_owned()]));
}

#[test]
fn a_subkey_that_a_stranger_added_gets_no_message() {
    let ([owner, _], [stranger, _]) = (owners(), owners());
    let message = call().cert(&with(&owner, &stranger.subkeys(&on(5)))).encrypt().unwrap();
    assert_eq!(call().inspect_message(&message).unwrap().recipients, [owner.encryption.keyid().to_hex()]);
}

#[test]
fn a_revoked_user_id_is_listed_apart() {
    for owner in owners() {
        let revocation = owner.withdraw(&owner, USER_IDS[0], &on(50).reason(UIDRetired));
        let info = call().cert(&with(&owner, &[revocation.into()])).inspect();
        assert_eq!((info.user_ids, info.revoked_user_ids), (vec![USER_IDS[1].into()], vec![USER_IDS[0].into()]));
        assert!(info.can_encrypt);
    }
}

#[test]
fn a_signing_subkey_needs_its_back_signature() {
    for owner in owners() {
        let binding = owner.bind(&owner.signing, &on(0).usage(SIGN));
        let cert = public(&[owner.head(&on(0)), vec![subkey(&owner.signing), binding.into()]].concat());
        verify(call().cert(&cert), &owner, 10).refused(Code::NoSignature, Reason::KeyUnbound);
    }
}

#[test]
fn a_subkey_cannot_borrow_the_right_to_sign_from_the_primary_key() {
    let ([owner, _], [thief, _]) = (owners(), owners());
    let (direct, binding) = (thief.direct(&on(0).usage(CERTIFY | SIGN)), thief.bind(&owner.signing, &on(0)));
    let stolen = public(&[thief.primary_packet(), direct.into(), subkey(&owner.signing), binding.into()]);
    verify(call().cert(&stolen), &owner, 10).refused(Code::NoSignature, Reason::KeyUnbound);
    let good = verify(call().cert(&owner.cert()).cert(&stolen), &owner, 10).unwrap();
    assert_eq!(good.iter().map(|one| &one.primary_key).collect::<Vec<_>>(), [&owner.fingerprint()]);
}

#[test]
fn a_key_serves_only_the_usage_that_it_states() {
    for owner in owners() {
        let narrowed = owner.cross_bind(&owner.signing, &on(5).usage(AUTHENTICATE));
        verify(call().cert(&with(&owner, &[narrowed.into()])), &owner, 10)
            .refused(Code::NoSignature, Reason::WrongKeyUsage);
        let by_primary = bytes(binary_signature(&owner.primary, TEXT, &on(10)));
        call().cert(&owner.cert()).verify(&by_primary, TEXT).refused(Code::NoSignature, Reason::WrongKeyUsage);
    }
}

#[test]
fn a_key_that_states_no_usage_needs_its_switch() {
    let owner = Owner::new(Kind::V4);
    let cert = public(&[owner.primary_packet(), user_id("A"), owner.claim("A", &on(0)).into()]);
    let (call, signature) = (call().cert(&cert), bytes(binary_signature(&owner.primary, TEXT, &on(10))));
    let error = call.verify(&signature, TEXT).refused(Code::NoSignature, Reason::MissingKeyFlags);
    assert_eq!(error.switches, Some(vec![Allow::MissingKeyFlags]));
    call.allowing(&[Allow::MissingKeyFlags]).verify(&signature, TEXT).unwrap();
}

#[test]
fn sha1_self_signatures_need_their_switch() {
    let owner = Owner::new(Kind::V4);
    let call = call().cert(&public(&[owner.head(&on(0).hash(SHA1)), owner.subkeys(&on(0))].concat()));
    let error = call.encrypt().refused(Code::CertCannotEncrypt, Reason::Sha1SelfSignature);
    assert_eq!(error.switches, Some(vec![Allow::Sha1SelfSignatures]));
    call.allowing(&[Allow::Sha1SelfSignatures]).encrypt().unwrap();
}

#[test]
fn no_switch_is_offered_where_none_would_be_enough() {
    let owner = Owner::new(Kind::V4);
    let call = call().cert(&public(&[owner.head(&on(0).hash(SHA1).key_lasts(5)), owner.subkeys(&on(0))].concat()));
    assert_eq!(call.encrypt().refused(Code::CertCannotEncrypt, Reason::Sha1SelfSignature).switches, None);
}

#[test]
fn a_refusal_names_all_the_switches_that_it_needs() {
    let owner = Owner::new(Kind::V4);
    let call = call().cert(&public(&[owner.head(&on(0).hash(SHA1)), owner.subkeys(&on(0))].concat()));
    let signature = bytes(binary_signature(&owner.signing, TEXT, &on(10).hash(SHA1)));
    let switches = call.verify(&signature, TEXT).unwrap_err().switches.clone().unwrap();
    assert_eq!(switches, [Allow::Sha1SelfSignatures, Allow::Sha1Signatures]);
    call.allowing(&switches).verify(&signature, TEXT).unwrap();
}

#[test]
fn a_signature_that_is_older_than_every_self_signature_needs_its_switch() {
    for owner in owners() {
        let call = call().cert(&public(&[owner.head(&on(40)), owner.subkeys(&on(40))].concat()));
        let error = verify(call.clone(), &owner, 10).refused(Code::NoSignature, Reason::SignaturePredatesCertificate);
        assert_eq!(error.switches, Some(vec![Allow::RenewedKeys]));
        verify(call.allowing(&[Allow::RenewedKeys]), &owner, 10).unwrap();
    }
}

#[test]
fn a_renewed_key_keeps_its_expiry_and_its_revocation() {
    for owner in owners() {
        let call = call().allowing(&[Allow::RenewedKeys]);
        let expired = public(&[owner.head(&on(40).key_lasts(5)), owner.subkeys(&on(40))].concat());
        verify(call.clone().cert(&expired), &owner, 10).refused(Code::NoSignature, Reason::KeyExpired);
        let revoked =
            public(&[owner.head(&on(40)), owner.subkeys(&on(40)), vec![owner.revoke(&on(50)).into()]].concat());
        verify(call.cert(&revoked), &owner, 10).refused(Code::NoSignature, Reason::KeyRevoked);
    }
}

#[test]
fn a_self_signature_with_an_unknown_critical_part_binds_nothing() {
    for owner in owners() {
        let cert = public(&[owner.head(&on(0)), owner.subkeys(&on(0).critical_notation("x@example.org"))].concat());
        call().cert(&cert).encrypt().refused(Code::CertCannotEncrypt, Reason::KeyUnbound);
    }
}

#[test]
fn a_signature_counts_wherever_it_stands_in_its_certificate() {
    for owner in owners() {
        let (signatures, components): (Vec<_>, Vec<_>) = split(&owner.cert()).into_iter().partition(|one| one.tag == 2);
        let info = call().cert(&[join(&components), join(&signatures)].concat()).inspect();
        assert!(info.can_sign && info.can_encrypt && info.user_ids.len() == 2);
    }
}

#[test]
fn signing_takes_the_newest_fit_key() {
    let owner = Owner::new(Kind::V4);
    let newer = Kind::V4.generate(true, 20);
    let binding = owner.bind(&newer, &on(20).usage(SIGN).embedding(owner.back_signature(&newer, &on(20))));
    let packets = [owner.usual(), vec![subkey(&newer), binding.into()]].concat();
    let signature = call().key(&secret(&packets)).sign().unwrap();
    assert_eq!(call().cert(&public(&packets)).verify(&signature, TEXT).unwrap()[0].signing_key, fingerprint(&newer));
}

#[test]
fn an_expired_key_does_not_sign() {
    for owner in owners() {
        let key = secret(&[owner.head(&on(0).key_lasts(50)), owner.subkeys(&on(0))].concat());
        call().key(&key).sign().refused(Code::KeyCannotSign, Reason::KeyExpired);
    }
}
