//! What can be learnt of a keyring's packets without parsing its certificates.

use sequoia_openpgp::KeyID;
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::key::{UnspecifiedParts, UnspecifiedRole};
use sequoia_openpgp::packet::{Key, Tag};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::serialize::MarshalInto;

use super::PublicKey;
use crate::io::{panics, subpackets};

pub fn is_secret(tag: Tag) -> bool {
    matches!(tag, Tag::SecretKey | Tag::SecretSubkey)
}

/// The public half of a key packet. It parses no secret: Sequoia would at once encrypt that in memory, which costs
/// as much as a signature.
pub fn public_key(tag: Tag, body: &[u8]) -> Option<PublicKey> {
    let size = match body {
        _ if !is_secret(tag) => body.len(),
        [6, _, _, _, _, _, a, b, c, d, ..] => (u32::from_be_bytes([*a, *b, *c, *d]) as usize).checked_add(10)?,
        [4, _, _, _, _, algorithm, rest @ ..] => match mpi::PublicKey::parse((*algorithm).into(), rest).ok()? {
            // There is no telling where its secret begins.
            mpi::PublicKey::Unknown { .. } => return None,
            material => 6 + material.serialized_len(),
        },
        _ => return None,
    };
    let public = body.get(..size).filter(|public| panics::objection_to(tag, public).is_none())?;
    Some(Key::<UnspecifiedParts, UnspecifiedRole>::from_bytes(public).ok()?.parts_into_public())
}

/// What a signature packet claims. It only ever leads to a signature being checked, never to one being passed over
/// where it stands.
#[derive(Default)]
pub struct Claims {
    pub issuers: Vec<KeyID>,
    pub is_revocation: bool,
    pub revokes_certification: bool,
    /// It is not a certification that says nothing of the key's usage or expiry, as a third party's is.
    pub may_be_self_signature: bool,
}

impl Claims {
    pub fn of(body: &[u8]) -> Self {
        let (kind, mut claims) = (body.get(if matches!(body, [2 | 3, ..]) { 2 } else { 1 }), Self::default());
        claims.is_revocation = matches!(kind, Some(0x20 | 0x28 | 0x30));
        claims.revokes_certification = kind == Some(&0x30);
        claims.may_be_self_signature = !matches!(kind, Some(0x10..=0x13));
        if let [2 | 3, ..] = body {
            claims.issuers.extend(body.get(7..15).map(KeyID::from_bytes));
        }
        let mut read = |signature: &[u8]| {
            let all = subpackets::of(signature)?;
            all.iter().for_each(|subpacket| claims.read_subpacket(subpacket.tag, subpacket.value));
            Some(())
        };
        // Anyone can damage the unhashed area, and the signed part then still counts.
        read(body).or_else(|| read(&subpackets::without_unhashed(body)?));
        claims.issuers.sort();
        claims.issuers.dedup();
        claims
    }

    fn read_subpacket(&mut self, tag: u8, value: &[u8]) {
        const KEY_EXPIRATION: u8 = 9;
        const ISSUER: u8 = 16;
        const PRIMARY_USER_ID: u8 = 25;
        const KEY_FLAGS: u8 = 27;
        const ISSUER_FINGERPRINT: u8 = 33;
        match (tag, value.len()) {
            (ISSUER, 8) => self.issuers.push(KeyID::from_bytes(value)),
            (ISSUER_FINGERPRINT, 21) => self.issuers.push(KeyID::from_bytes(&value[13..])),
            (ISSUER_FINGERPRINT, 33) => self.issuers.push(KeyID::from_bytes(&value[1..9])),
            (KEY_EXPIRATION | PRIMARY_USER_ID | KEY_FLAGS, _) => self.may_be_self_signature = true,
            _ => {}
        }
    }
}
