//! The certificate as Sequoia is to see it: only what the owner has signed, and only the signed parts of that.

use sequoia_openpgp::packet::signature::subpacket::{Subpacket, SubpacketValue};
use sequoia_openpgp::packet::{Signature, Tag, UserAttribute, UserID};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::SignatureType;
use sequoia_openpgp::{Cert, Packet};

use super::bundle::{Bundle, Maker, StoredSignature};
use super::key_packet::PublicKey;
use super::signature;
use crate::framing;
use crate::framing::hazards;
use crate::{Error, Reason, Result};

fn parsed(stored: &StoredSignature) -> Option<&Signature> {
    match &stored.maker {
        Maker::Owner { parsed, .. } => parsed.as_deref(),
        _ => None,
    }
}

/// The back-signatures in a subkey's binding that the subkey really made.
fn back_signatures(binding: &StoredSignature, bundle: &Bundle, primary: &Bundle) -> Vec<Signature> {
    let real = |back: signature::RawSignature| {
        sop_host::pace::pause();
        let (key, subkey) = (primary.key.as_ref()?, bundle.key.as_ref()?);
        let digest = back.digest(&primary.component, &bundle.component)?;
        let back = signature::parse(&back.bare(&digest, &subkey.keyid(), &[])?)?;
        back.verify_primary_key_binding(key.role_as_primary(), subkey.role_as_subordinate()).is_ok().then_some(back)
    };
    binding.raw().embedded().filter_map(real).collect()
}

/// A back-signature may stand in the unhashed area, where anyone can add a false one or take the real one out. Each
/// binding gets its real ones or, failing that, those of the subkey's other bindings, which are as good.
fn with_back_signatures(bundle: &Bundle, primary: &Bundle) -> Vec<Signature> {
    let with_own = |stored| Some((parsed(stored)?, back_signatures(stored, bundle, primary)));
    let all: Vec<_> = bundle.signatures.iter().filter_map(with_own).collect();
    let spare = all.iter().flat_map(|(_, own)| own).max_by_key(|back| back.signature_creation_time());
    let complete = |(signature, own): &(&Signature, Vec<Signature>)| {
        let mut signature = Signature::clone(signature);
        let signs = signature.typ() == SignatureType::SubkeyBinding
            && signature.key_flags().is_none_or(|flags| flags.for_signing());
        for back in own.iter().chain(spare.filter(|_| own.is_empty() && signs)) {
            if !signature.embedded_signatures().any(|present| present.mpis() == back.mpis()) {
                // One that does not fit is left out, which leaves the subkey unbound.
                let subpacket = Subpacket::new(SubpacketValue::EmbeddedSignature(back.clone()), false);
                let _ = subpacket.and_then(|subpacket| signature.unhashed_area_mut().add(subpacket));
            }
        }
        signature
    };
    all.iter().map(complete).collect()
}

fn component_of(bundle: &Bundle) -> Option<Packet> {
    let (key, body) = (|| bundle.key.clone(), || bundle.component.body.clone());
    match bundle.component.tag {
        Tag::PublicKey => key().map(|key| PublicKey::role_into_primary(key).into()),
        _ if !bundle.signatures.iter().any(|stored| parsed(stored).is_some()) => None,
        Tag::PublicSubkey => key().map(|key| key.role_into_subordinate().into()),
        Tag::UserID => Some(UserID::from(body()).into()),
        Tag::UserAttribute => Some(UserAttribute::from(body()).into()),
        _ => None,
    }
}

pub fn cert_of(bundles: &[Bundle]) -> Result<Cert> {
    let mut packets = Vec::new();
    for bundle in bundles {
        let Some(component) = component_of(bundle) else { continue };
        packets.push(component);
        if bundle.component.tag == Tag::PublicSubkey {
            packets.extend(with_back_signatures(bundle, &bundles[0]).into_iter().map(Packet::from));
        } else {
            packets.extend(bundle.signatures.iter().filter_map(parsed).cloned().map(Packet::from));
        }
    }
    let long = packets.iter().filter_map(|packet| match packet {
        Packet::Signature(signature) if signature.serialized_len() > hazards::LONG_SUBPACKET => signature.to_vec().ok(),
        _ => None,
    });
    if !hazards::are_comparable(&long.collect::<Vec<_>>()) {
        let message =
            "its self-signatures give the lengths of long subpackets in two ways, which Sequoia cannot compare";
        return Err(Error::bad_data(Reason::MalformedSignature, message));
    }
    Cert::try_from(packets).map_err(framing::malformed)
}
