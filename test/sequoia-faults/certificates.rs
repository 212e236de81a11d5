//! What someone without the secret key can do to a certificate.

use std::time::{Duration, SystemTime};

use sequoia_openpgp::cert::amalgamation::ValidAmalgamation;
use sequoia_openpgp::packet::key::{Key4, PublicParts, SubordinateRole};
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::{Subpacket, SubpacketArea, SubpacketValue};
use sequoia_openpgp::packet::{Key, Signature, Tag, UserID};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{Curve, KeyFlags, ReasonForRevocation, RevocationStatus, SignatureType};
use sequoia_openpgp::{Cert, KeyID, Profile, Result};

use crate::support::*;

const DAY: Duration = Duration::from_secs(86_400);

fn user_id(cert: &Cert) -> UserID {
    cert.userids().next().expect("a User ID").userid().clone()
}

/// A signature by `issuer` over `cert`'s User ID.
fn over_user_id(kind: SignatureType, issuer: &Cert, cert: &Cert) -> Result<Signature> {
    SignatureBuilder::new(kind).sign_userid_binding(&mut signer(issuer)?, cert.primary_key().key(), &user_id(cert))
}

fn is_revoked(status: RevocationStatus) -> bool {
    matches!(status, RevocationStatus::Revoked(_))
}

/// A copy whose unhashed area has no room left, being full of made-up issuers.
fn stuffed(signature: &Signature) -> Result<Signature> {
    let issuers = (1..=6553).map(|id: u64| Subpacket::new(SubpacketValue::Issuer(KeyID::from(id)), false));
    let mut copy = signature.clone();
    *copy.unhashed_area_mut() = SubpacketArea::new(issuers.collect::<Result<_>>()?)?;
    Ok(copy)
}

/// A signing subkey, and a binding with the back-signature in its unhashed area, where GnuPG puts it.
fn signing_subkey(cert: &Cert, back: SignatureBuilder) -> Result<(Key<PublicParts, SubordinateRole>, Signature)> {
    let mut subkey: Key<_, SubordinateRole> = Key4::generate_ecc(true, Curve::Ed25519)?.into();
    subkey.set_creation_time(SystemTime::now() - 3 * DAY)?;
    let back = back.sign_primary_key_binding(&mut subkey.clone().into_keypair()?, cert.primary_key().key(), &subkey)?;
    let binding = SignatureBuilder::new(SignatureType::SubkeyBinding).set_key_flags(KeyFlags::signing())?;
    let binding = binding.sign_subkey_binding(&mut signer(cert)?, None, &subkey)?;
    Ok((subkey.take_secret().0, with_unhashed(binding, SubpacketValue::EmbeddedSignature(back))))
}

fn signing_subkeys(cert: &Cert) -> usize {
    cert.keys().subkeys().with_policy(POLICY, None).for_signing().count()
}

#[test]
fn a_copy_with_another_salt_replaces_a_signature() -> Result<()> {
    let cert = person(Profile::RFC9580)?;
    let revocation = cert.revoke(&mut signer(&cert)?, ReasonForRevocation::KeyCompromised, b"")?;
    let real = bytes(revocation);
    // The salt ends where Ed25519's 64 bytes begin.
    let mut copy = real.clone();
    copy[real.len() - 65] ^= 1;
    let primary = bytes(cert.primary_key().key().clone());
    let revokes = |signatures: &[&[u8]]| -> Result<bool> {
        let cert = Cert::from_bytes(&[primary.clone(), signatures.concat()].concat())?;
        Ok(is_revoked(cert.revocation_status(POLICY, None)))
    };

    assert!(revokes(&[&real])?);
    assert!(!revokes(&[&copy, &real])?);
    Ok(())
}

#[test]
fn a_stuffed_copy_pushes_out_a_back_signature() -> Result<()> {
    let cert = person(Profile::RFC4880)?;
    let (subkey, binding) = signing_subkey(&cert, SignatureBuilder::new(SignatureType::PrimaryKeyBinding))?;
    let (subkey, copy, real) = (bytes(subkey), bytes(stuffed(&binding)?), bytes(binding));

    assert_eq!(signing_subkeys(&followed_by(&cert, &[subkey.clone(), real.clone()])?), 1);
    assert_eq!(signing_subkeys(&followed_by(&cert, &[subkey, copy, real])?), 0);
    Ok(())
}

#[test]
fn a_stuffed_copy_pushes_out_an_issuer() -> Result<()> {
    let (cert, authority) = (person(Profile::RFC4880)?, person(Profile::RFC4880)?);
    // With an unhashed issuer, the builder adds no hashed one.
    let mut revocation = SignatureBuilder::new(SignatureType::CertificationRevocation);
    revocation.unhashed_area_mut().add(Subpacket::new(SubpacketValue::Issuer(authority.keyid()), false)?)?;
    let real = revocation.sign_userid_binding(&mut signer(&authority)?, cert.primary_key().key(), &user_id(&cert))?;
    let (copy, real) = (bytes(stuffed(&real)?), bytes(real));
    let names_authority = |cert: Cert| {
        let mut revocations = cert.userids().flat_map(|user| user.other_revocations());
        revocations.any(|revocation| revocation.issuers().any(|issuer| *issuer == authority.keyid()))
    };

    assert!(names_authority(followed_by(&cert, std::slice::from_ref(&real))?));
    assert!(!names_authority(followed_by(&cert, &[copy, real])?));
    Ok(())
}

#[test]
fn a_junk_component_captures_a_signature() -> Result<()> {
    let cert = person(Profile::RFC4880)?;
    let revocation = over_user_id(SignatureType::CertificationRevocation, &cert, &cert)?;
    let fits = |junk: &UserID| -> Result<bool> {
        let mut hash = revocation.hash_algo().context()?.for_signature(4);
        revocation.hash_userid_binding(&mut hash, cert.primary_key().key(), junk)?;
        Ok(hash.into_digest()?.starts_with(revocation.digest_prefix()))
    };
    let revokes_under_junk = |fitting: bool| -> Result<bool> {
        let mut names = (0..u32::MAX).map(|number| UserID::from(number.to_string()));
        let junk = names.find(|junk| fits(junk).is_ok_and(|fits| fits == fitting)).expect("one in 65,536 fits");
        let altered = followed_by(&cert, &[bytes(junk), bytes(revocation.clone())])?;
        Ok(is_revoked(altered.with_policy(POLICY, None)?.primary_userid()?.revocation_status()))
    };

    assert!(revokes_under_junk(false)?);
    assert!(!revokes_under_junk(true)?);
    Ok(())
}

#[test]
fn an_added_issuer_hides_a_third_party_revocation() -> Result<()> {
    let (cert, authority) = (person(Profile::RFC4880)?, person(Profile::RFC4880)?);
    let real = over_user_id(SignatureType::CertificationRevocation, &authority, &cert)?;
    let altered = with_unhashed(real.clone(), SubpacketValue::Issuer(cert.keyid()));
    let revocations = |signature: Signature| -> Result<usize> {
        let cert = followed_by(&cert, &[bytes(signature)])?;
        Ok(cert.userids().map(|user| user.other_revocations().chain(user.self_revocations()).count()).sum())
    };

    altered.verify_userid_revocation(authority.primary_key().key(), cert.primary_key().key(), &user_id(&cert))?;
    assert_eq!(revocations(real)?, 1);
    assert_eq!(revocations(altered)?, 0);
    Ok(())
}

#[test]
fn a_junk_back_signature_revives_an_expired_one() -> Result<()> {
    let (cert, stranger) = (person(Profile::RFC4880)?, person(Profile::RFC4880)?);
    let back = || SignatureBuilder::new(SignatureType::PrimaryKeyBinding);
    let made = SystemTime::now() - 2 * DAY;
    let (subkey, real) =
        signing_subkey(&cert, back().set_signature_creation_time(made)?.set_signature_validity_period(DAY)?)?;
    let junk = back().sign_primary_key_binding(&mut signer(&stranger)?, cert.primary_key().key(), &subkey)?;
    let altered = with_unhashed(real.clone(), SubpacketValue::EmbeddedSignature(junk));

    assert_eq!(signing_subkeys(&followed_by(&cert, &[bytes(subkey.clone()), bytes(real)])?), 0);
    assert_eq!(signing_subkeys(&followed_by(&cert, &[bytes(subkey), bytes(altered)])?), 1);
    Ok(())
}

#[test]
fn a_subkey_without_flags_signs_without_a_back_signature() -> Result<()> {
    let (thief, victim) = (person(Profile::RFC4880)?, person(Profile::RFC4880)?);
    let taken = victim.primary_key().key().clone().role_into_subordinate();
    let binding =
        SignatureBuilder::new(SignatureType::SubkeyBinding).sign_subkey_binding(&mut signer(&thief)?, None, &taken)?;

    assert_eq!(signing_subkeys(&followed_by(&thief, &[bytes(taken), bytes(binding)])?), 1);
    Ok(())
}

#[test]
fn a_fingerprint_of_an_unknown_version_cannot_be_written() -> Result<()> {
    let issuer_fingerprint = [&[34, 33, 5][..], &[1; 32]].concat();
    let cert = followed_by(&person(Profile::RFC4880)?, &[junk_signature(&[], &issuer_fingerprint)])?;

    assert!(cert.to_vec().is_err_and(|error| error.to_string().contains("Unknown kind of fingerprint")));
    Ok(())
}

#[test]
fn merged_version_3_signatures_cannot_be_written() -> Result<()> {
    let cert = person(Profile::RFC4880)?;
    let by = |issuer| packet(Tag::Signature, &[&[3, 5, 0x10], &[0x60; 4], &[issuer; 8], &[1, 8, 0, 0], &[0, 1, 1]]);

    followed_by(&cert, &[by(1)])?.to_vec()?;
    let both = followed_by(&cert, &[by(1), by(2)])?;
    assert!(both.to_vec().is_err_and(|error| error.to_string().contains("Invalid v3 signature")));
    Ok(())
}
