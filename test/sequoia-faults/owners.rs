//! What a certificate's owner has said, and Sequoia does not hear.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{HashAlgorithm, RevocationStatus};
use sequoia_openpgp::{Cert, Packet, Result};
use sop_builders::foreign::{Foreign, rsa_sha3_revocation};
use sop_builders::keys::{Kind, Owner, USER_IDS, public, subkey, user_id};
use sop_builders::packets::split;
use sop_builders::terms::{CERTIFY, ENCRYPT, on};
use sop_builders::{TODAY, day};

use crate::support::*;

fn is_usable(cert: &[u8]) -> Result<bool> {
    let cert = Cert::from_bytes(cert)?;
    let valid = cert.with_policy(POLICY, day(TODAY))?;
    Ok(valid.alive().is_ok() && !matches!(valid.revocation_status(), RevocationStatus::Revoked(_)))
}

#[test]
fn an_rsa_revocation_with_sha3_is_not_counted() -> Result<()> {
    let owner = Owner::new(Kind::Rsa);
    assert!(!is_usable(&[owner.cert(), bytes(owner.revoke(&on(9)))].concat())?);
    assert!(is_usable(&[owner.cert(), rsa_sha3_revocation(&owner)].concat())?);
    Ok(())
}

#[test]
fn a_version_6_key_needs_no_direct_key_signature() -> Result<()> {
    let owner = Owner::new(Kind::V6);
    let name = [user_id(USER_IDS[0]), owner.claim(USER_IDS[0], &on(0)).into()];
    let direct = owner.direct(&on(0).usage(CERTIFY).key_lasts(10));
    assert!(!is_usable(&[public(&[owner.primary_packet(), direct.into()]), public(&name)].concat())?);
    assert!(is_usable(&[public(&[owner.primary_packet()]), public(&name)].concat())?);
    Ok(())
}

#[test]
fn a_refused_expiry_gives_way_to_an_older_self_signature() -> Result<()> {
    let owner = Owner::new(Kind::V4);
    let ended = |hash| public(&[&owner.usual(), &owner.head(&on(5).key_lasts(10).hash(hash))[1..]].concat());
    assert!(!is_usable(&ended(HashAlgorithm::SHA512))?);
    assert!(is_usable(&ended(HashAlgorithm::SHA1))?);
    Ok(())
}

#[test]
fn an_older_binding_comes_back_when_a_newer_one_runs_out() -> Result<()> {
    let owner = Owner::new(Kind::V4);
    let newer = [subkey(&owner.encryption), owner.bind(&owner.encryption, &on(5).usage(ENCRYPT).lasts(5)).into()];
    let recipients = |packets: &[Packet]| {
        let cert = Cert::from_bytes(&public(&[packets, &newer].concat()));
        cert.map(|cert| cert.keys().with_policy(POLICY, day(TODAY)).for_storage_encryption().count())
    };
    assert_eq!((recipients(&owner.head(&on(0)))?, recipients(&owner.usual())?), (0, 1));
    Ok(())
}

#[test]
fn a_revoked_user_id_outranks_a_later_direct_key_signature() -> Result<()> {
    let owner = Owner::new(Kind::V4);
    assert!(is_usable(&public(&[
        owner.primary_packet(),
        owner.direct(&on(9).usage(CERTIFY).key_lasts(10)).into(),
        user_id(USER_IDS[0]),
        owner.claim(USER_IDS[0], &on(0).usage(CERTIFY).key_lasts(500)).into(),
        owner.withdraw(&owner, USER_IDS[0], &on(5)).into(),
    ]))?);
    Ok(())
}

#[test]
fn a_certificate_keeps_the_secret_of_an_unknown_subkey() -> Result<()> {
    let owner = Owner::new(Kind::V4);
    let key = Cert::from_bytes(&[owner.key(), Foreign::Kyber.secret(&owner)].concat())?;
    let published = split(&key.strip_secret_key_material().to_vec()?);
    assert!(published.iter().any(|packet| Tag::from(packet.tag) == Tag::SecretSubkey));
    Ok(())
}
