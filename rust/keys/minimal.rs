//! The least of a certificate that says the same at one moment.

use std::time::SystemTime;

use sequoia_openpgp::Packet;
use sequoia_openpgp::cert::ValidCert;
use sequoia_openpgp::cert::amalgamation::ValidAmalgamation;
use sequoia_openpgp::cert::amalgamation::key::ValidSubordinateKeyAmalgamation;
use sequoia_openpgp::cert::bundle::ComponentBundle;
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::packet::signature::subpacket::{SubpacketArea, SubpacketTag};
use sequoia_openpgp::packet::{Signature, UserID};
use sequoia_openpgp::types::{KeyFlags, RevocationStatus, SignatureType};

use super::certificate::Certificate;
use super::usability;
use crate::{Code, Context, Result};

/// `certificate` with only the User IDs that are `wanted`. If the key's expiry, usage or revocation rests on another
/// User ID's self-signature, the primary User ID stays too, and failing that all do.
pub fn minimize(certificate: Certificate, wanted: &dyn Fn(&UserID) -> bool, context: &Context) -> Result<Certificate> {
    let certificate = certificate.exportable()?;
    let primary = usability::bind(&usability::primary_of(&certificate.cert), &context.policy, context.now());
    let valid = primary.map_err(|problem| certificate.refuse(Code::BadData, problem))?.valid_cert().clone();
    let is_primary = |user_id: &UserID| valid.primary_userid().is_ok_and(|primary| primary.userid() == user_id);

    for keeps in [wanted, &|user_id| wanted(user_id) || is_primary(user_id)] {
        let minimal = Certificate::from_packets(&packets(&certificate, &valid, keeps)?, &context.limits)?;
        if minimal.cert.with_policy(&context.policy, valid.time()).is_ok_and(|new| standing(&new) == standing(&valid)) {
            return Ok(minimal);
        }
    }
    Certificate::from_packets(&packets(&certificate, &valid, &|_| true)?, &context.limits)
}

fn standing(cert: &ValidCert) -> (Option<SystemTime>, Option<KeyFlags>, bool) {
    let is_revoked = matches!(cert.revocation_status(), RevocationStatus::Revoked(_));
    (cert.primary_key().key_expiration_time(), cert.primary_key().key_flags(), is_revoked)
}

fn packets(certificate: &Certificate, valid: &ValidCert, keeps: &dyn Fn(&UserID) -> bool) -> Result<Vec<Packet>> {
    let (cert, mut packets) = (valid.cert(), Vec::new());
    let primary = cert.primary_key();
    packets.push(primary.key().clone().into());
    packets.extend(in_force(primary.bundle(), valid)?);

    // A designated revoker is named in a signature of its own, and we cannot check what it has signed.
    let names_revoker = |signature: &&Signature| signature.revocation_keys().next().is_some();
    packets.extend(primary.self_signatures().filter(names_revoker).map(bare).collect::<Result<Vec<_>>>()?);
    if valid.revocation_keys().next().is_some() {
        let is_revocation = |signature: &&Signature| signature.typ() == SignatureType::KeyRevocation;
        packets.extend(
            certificate
                .others_signatures(&packets[0])
                .filter(is_revocation)
                .cloned()
                .map(Packet::from)
                .collect::<Vec<_>>(),
        );
    }

    let mut add = |component: Packet, signatures: Vec<Packet>| {
        if !signatures.is_empty() {
            packets.push(component);
            packets.extend(signatures);
        }
    };
    for user_id in cert.userids().filter(|user_id| keeps(user_id.userid())) {
        add(user_id.userid().clone().into(), in_force(user_id.bundle(), valid)?);
    }
    for subkey in cert.keys().subkeys() {
        let bound = valid.keys().subkeys().key_handle(subkey.key().key_handle()).next();
        if subkey.self_revocations().next().is_some() || !bound.is_some_and(|bound| is_superseded(&bound, valid)) {
            add(subkey.key().clone().into(), in_force(subkey.bundle(), valid)?);
        }
    }
    Ok(packets)
}

/// An expired subkey stays if no other does its work, as it tells why that work cannot be done.
fn is_superseded(subkey: &ValidSubordinateKeyAmalgamation<PublicParts>, valid: &ValidCert) -> bool {
    let has_expired = subkey.key_expiration_time().is_some_and(|end| end <= valid.time());
    has_expired
        && subkey.key_flags().is_none_or(|flags| valid.keys().alive().revoked(false).key_flags(flags).next().is_some())
}

/// The self-signature that is in force, and all the owner's revocations.
fn in_force<C>(bundle: &ComponentBundle<C>, valid: &ValidCert) -> Result<Vec<Packet>> {
    let binding = usability::binding_of(bundle, valid.policy(), valid.time());
    bundle.self_revocations().chain(binding).map(bare).collect()
}

/// Without what is not signed, but for a back-signature and an issuer that older programs need.
fn bare(signature: &Signature) -> Result<Packet> {
    let needs_issuer = signature.version() < 6 && signature.hashed_area().subpacket(SubpacketTag::Issuer).is_none();
    let is_needed = |tag| tag == SubpacketTag::EmbeddedSignature || tag == SubpacketTag::Issuer && needs_issuer;
    let needed = signature.unhashed_area().iter().filter(|subpacket| is_needed(subpacket.tag())).cloned();
    let mut bare = signature.clone();
    *bare.unhashed_area_mut() = SubpacketArea::new(needed.collect())?;
    Ok(bare.into())
}
