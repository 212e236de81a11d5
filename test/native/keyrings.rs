//! Copies of certificates, signatures that stand apart, and certifications.

use sequoia_openpgp::packet::Tag;
use sop_builders::keys::{Kind, Owner, USER_IDS, public, secret, user_id};
use sop_builders::packets::{MARKER, bytes, junk_signature, literal, packet, split};
use sop_builders::terms::on;

use crate::call::*;
use crate::certificates::{owners, verify, with};

/// A key that LibrePGP's version 5 would be, as far as its first bytes say.
fn version_5_key() -> Vec<u8> {
    packet(Tag::PublicKey, &[&[5, 0x60, 0, 0, 0, 1, 0, 0, 0, 6], &[0, 1, 1, 0, 1, 1]])
}

pub fn holds(whole: &[u8], one: &[u8]) -> bool {
    let wanted = split(one).remove(0);
    split(whole).iter().any(|packet| (packet.tag, &packet.body) == (wanted.tag, &wanted.body))
}

#[test]
fn a_revocation_in_one_copy_counts_for_all() {
    for owner in owners() {
        let (sound, revoked) = (owner.cert(), with(&owner, &[owner.revoke(&on(50)).into()]));
        for call in [call().cert(&sound).cert(&revoked), call().cert(&revoked).cert(&sound)] {
            verify(call, &owner, 10).refused(Code::NoSignature, Reason::KeyRevoked);
        }
    }
}

#[test]
fn a_revocation_counts_behind_another_certificate() {
    let [owner, other] = owners();
    let keyring = [owner.cert(), other.cert(), bytes(owner.revoke(&on(50)))].concat();
    let revoked: Vec<_> = call().cert(&keyring).inspect_all().unwrap().iter().map(|info| info.revoked).collect();
    assert_eq!(revoked, [true, false]);
}

#[test]
fn a_revocation_counts_as_an_input_of_its_own() {
    for owner in owners() {
        let call = call().cert(&bytes(owner.revoke(&on(50)))).cert(&owner.cert());
        call.encrypt().refused(Code::CertCannotEncrypt, Reason::KeyRevoked);
    }
}

#[test]
fn a_revocation_without_its_certificate_is_refused() {
    let [owner, other] = owners();
    let call = call().cert(&bytes(owner.revoke(&on(50)))).cert(&other.cert());
    call.encrypt().refused(Code::BadData, Reason::ExpectedCertificate);
    call.split_certs().refused(Code::BadData, Reason::ExpectedCertificate);
}

#[test]
fn a_keyring_that_has_lost_its_start_is_refused() {
    let [owner, other] = owners();
    let keyring = [public(&owner.subkeys(&on(0))), other.cert()].concat();
    call().cert(&keyring).encrypt().refused(Code::BadData, Reason::ExpectedCertificate);
}

#[test]
fn keys_certificates_and_messages_are_told_apart() {
    let [owner, _] = owners();
    call().cert(&owner.key()).encrypt().refused(Code::BadData, Reason::ExpectedCertificate);
    call().cert(&literal(b"data")).encrypt().refused(Code::BadData, Reason::ExpectedCertificate);
    call().key(&owner.cert()).sign().refused(Code::BadData, Reason::ExpectedKey);
}

#[test]
fn a_certificate_of_another_version_stops_only_encryption() {
    let [owner, _] = owners();
    let call = call().cert(&[version_5_key(), owner.cert()].concat());
    verify(call.clone(), &owner, 10).unwrap();
    call.encrypt().refused(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion);
    assert_eq!(call.inspect_all().unwrap()[0].problems[0].reason, Reason::UnsupportedVersion);
}

#[test]
fn a_verification_names_each_input_that_holds_the_signer() {
    let [owner, other] = owners();
    let good = verify(call().cert(&owner.cert()).cert(&other.cert()).cert(&owner.cert()), &owner, 10).unwrap();
    assert_eq!(good[0].signers, ["certs[0]", "certs[2]"]);
}

#[test]
fn merging_takes_in_a_revocation_and_ignores_other_certificates() {
    let [owner, other] = owners();
    let merged =
        call().cert(&[bytes(owner.revoke(&on(50))), other.cert()].concat()).merge_certs(&owner.cert()).unwrap();
    assert!(call().cert(&merged).inspect().revoked);
}

#[test]
fn merging_keeps_what_it_does_not_understand() {
    let [owner, _] = owners();
    let oddities = [junk_signature(&[], &[]), packet(Tag::Signature, &[b"\x09?"]), packet(Tag::Private(60), &[b"?"])];
    let merged = call().cert(&[owner.cert(), oddities.concat()].concat()).merge_certs(&owner.cert()).unwrap();
    assert!(oddities.iter().all(|one| holds(&merged, one)));
}

#[test]
fn merging_nothing_new_changes_no_byte() {
    for owner in owners() {
        let cert = owner.cert();
        assert_eq!(call().cert(&cert).merge_certs(&cert).unwrap(), cert);
    }
}

#[test]
fn merging_keys_keeps_the_secrets_of_both_copies() {
    for owner in owners() {
        let (head, subkeys) = (owner.head(&on(0)), owner.subkeys(&on(0)));
        let (first, second) = ([secret(&head), public(&subkeys)].concat(), [public(&head), secret(&subkeys)].concat());
        let info = call().cert(&call().key(&first).cert(&second).merge_keys().unwrap()).inspect();
        assert!(info.primary_key.iter().chain(&info.subkeys).all(|key| key.facts.secret.is_some()));
    }
}

#[test]
fn splitting_gives_each_certificate_its_own_revocation() {
    let [owner, other] = owners();
    let keyring = [owner.cert(), other.cert(), bytes(owner.revoke(&on(50)))].concat();
    let parts = call().cert(&keyring).split_certs().unwrap();
    assert_eq!(parts.iter().map(|part| call().cert(part).inspect().revoked).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn splitting_gives_a_certificate_as_it_stood() {
    let certs = owners().map(|owner| [&owner.cert(), MARKER].concat());
    assert_eq!(call().cert(&certs.concat()).split_certs().unwrap(), certs);
}

#[test]
fn minimising_leaves_out_history_but_no_revocation() {
    let [owner, other] = owners();
    let (certification, revocation) =
        (other.certify(&owner, USER_IDS[0], &on(5)), owner.revoke_subkey(&owner.signing, &on(6)));
    let history = [owner.head(&on(10)), vec![certification.clone().into(), revocation.into()]].concat();
    let minimal = call().cert(&with(&owner, &history)).minimize_certs().unwrap();
    assert_eq!(split(&minimal).len(), owner.usual().len() + 1);
    assert!(!holds(&minimal, &bytes(certification)));
    verify(call().cert(&minimal), &owner, 20).refused(Code::NoSignature, Reason::KeyRevoked);
}

fn certified(owner: &Owner, authority: &Owner, terms: &sop_builders::terms::Terms) -> Vec<u8> {
    with(owner, &[user_id(USER_IDS[0]), authority.certify(owner, USER_IDS[0], terms).into()])
}

#[test]
fn a_user_id_is_valid_only_on_an_authoritys_word() {
    let [owner, authority] = owners();
    let cert = call().key(&authority.key()).cert(&owner.cert()).certify_user_id(USER_IDS[0]).unwrap();
    let trusting = call().cert(&authority.cert());
    trusting.validate_user_id(&cert, USER_IDS[0]).unwrap();
    trusting.validate_user_id(&cert, USER_IDS[1]).refused(Code::CertUseridNoMatch, Reason::UserIdNotCertified);
    let stranger = call().cert(&Owner::new(Kind::V4).cert());
    stranger.validate_user_id(&cert, USER_IDS[0]).refused(Code::CertUseridNoMatch, Reason::UserIdNotCertified);
}

#[test]
fn a_withdrawal_counts_wherever_it_stands() {
    let [owner, authority] = owners();
    let (cert, withdrawal) =
        (certified(&owner, &authority, &on(5)), bytes(authority.withdraw(&owner, USER_IDS[0], &on(6))));
    for (cert, authority) in
        [([&cert[..], &withdrawal].concat(), authority.cert()), (cert.clone(), [authority.cert(), withdrawal].concat())]
    {
        assert_eq!(
            call().cert(&authority).validate_user_id(&cert, USER_IDS[0]).reason(),
            Some(Reason::UserIdNotCertified)
        );
    }
}

#[test]
fn a_certification_counts_only_while_it_lasts_and_trusts_fully() {
    let [owner, authority] = owners();
    for terms in [on(5).lasts(10), on(5).with(|builder| builder.set_trust_signature(1, 60)), on(200)] {
        let result =
            call().cert(&authority.cert()).validate_user_id(&certified(&owner, &authority, &terms), USER_IDS[0]);
        result.refused(Code::CertUseridNoMatch, Reason::UserIdNotCertified);
    }
}

#[test]
fn a_revoked_authority_vouches_for_nothing() {
    let [owner, authority] = owners();
    let call = call().cert(&with(&authority, &[authority.revoke(&on(50)).into()]));
    let result = call.validate_user_id(&certified(&owner, &authority, &on(5)), USER_IDS[0]);
    result.refused(Code::CertUseridNoMatch, Reason::UserIdNotCertified);
}
