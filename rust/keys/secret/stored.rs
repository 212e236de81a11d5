//! The secrets that came with a certificate. Each is parsed only when it is needed.

use sequoia_openpgp::Packet;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::key::SecretKeyMaterial;
use sequoia_openpgp::serialize::MarshalInto;
use serde::Serialize;

use super::key_pair;
use crate::framing;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::component::Component;
use crate::keys::cert::history::History;
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::material;
use crate::keys::cert::packets::Secrets;
use crate::keys::cert::problem::Problem;
use crate::{Code, Reason, Result};

/// A `stub` stands for a secret that is kept elsewhere, such as offline or on a card.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum SecretState {
    Unlocked,
    Locked,
    Stub,
}

impl SecretState {
    pub fn of(key: &PublicKey) -> Option<Self> {
        key.optional_secret().map(|secret| match secret {
            SecretKeyMaterial::Unencrypted(_) => Self::Unlocked,
            SecretKeyMaterial::Encrypted(locked) if locked.s2k().is_supported() => Self::Locked,
            SecretKeyMaterial::Encrypted(_) => Self::Stub,
        })
    }

    /// For a `key` that has its secret with it. One that the host has ready counts as unlocked.
    pub fn in_use(certificate: &Certificate, key: &PublicKey) -> Self {
        certificate.loaded_key(key).map_or_else(|| Self::of(key).unwrap_or(Self::Stub), |_| Self::Unlocked)
    }
}

/// A key with its secret or stub. `None` if that is damaged, or of a version that we cannot read.
pub fn parse(key: &Component, body: &[u8]) -> Option<PublicKey> {
    // By reference, so that the key remembers its role, on which the locking of a secret depends.
    match framing::parse_body(key.secret_tag(), body).ok()? {
        Packet::SecretKey(key) => Some(key.parts_as_public().role_as_unspecified().clone()),
        Packet::SecretSubkey(key) => Some(key.parts_as_public().role_as_unspecified().clone()),
        _ => None,
    }
}

/// One of the certificate's keys, with its secret or stub if there is one.
pub fn with_its_secret(certificate: &Certificate, key: &PublicKey) -> Result<PublicKey, Problem> {
    if key.has_secret() || certificate.packets.secrets.is_empty() {
        return Ok(key.clone());
    }
    let body = key.to_vec().map_err(|_| damaged(key))?;
    let mut roles = [Tag::PublicKey, Tag::PublicSubkey].map(|tag| Component { tag, body: body.clone() }).into_iter();
    let found = roles.find_map(|role| Some(parse(&role, certificate.packets.secret_of(&role)?)));
    found.map_or_else(|| Ok(key.clone()), |parsed| parsed.ok_or_else(|| damaged(key)))
}

/// The same, but a key that the host has ready needs no secret here, and parsing one is much of a short call.
pub fn for_use(certificate: &Certificate, key: &PublicKey) -> Result<PublicKey, Problem> {
    if certificate.loaded_key(key).is_some() { Ok(key.clone()) } else { with_its_secret(certificate, key) }
}

const DAMAGED: &str = "has a damaged secret; restore it from a backup";

pub fn damaged(key: &PublicKey) -> Problem {
    Problem::new(key, Reason::MalformedPacket, DAMAGED)
}

pub fn missing(key: &PublicKey) -> Problem {
    Problem::new(key, Reason::SecretMissing, "has no secret here, at most a stub; export the key with that secret")
}

/// Whether a version 5 key has one of GnuPG's two stubs after its public part, which is all that we can tell of it.
pub fn is_version_5_stub(key: &Component, body: &[u8]) -> bool {
    let after = body.get(key.body.len()..).filter(|_| body.first() == Some(&5));
    matches!(after, Some([254 | 255, _, _, 101, _, b'G', b'N', b'U', 1 | 2, ..]))
}

/// Which of several copies of a secret to keep. A stub or a damaged copy never displaces a real one.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// One that needs no password, if there is one.
    Handiest,
    /// An unlocked one must not displace a locked one.
    First,
}

/// How good a copy of a secret is, with the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Proven,
    Locked,
    /// Anyone can make one up for a key whose algorithm we lack.
    Untried,
    Stub,
    Damaged,
}

fn worth(key: &Component, body: &[u8], keep: Keep) -> Worth {
    sop_host::pace::pause_now_and_then();
    if body.first() == Some(&5) {
        return if is_version_5_stub(key, body) { Worth::Stub } else { Worth::Untried };
    }
    let Some(key) = parse(key, body) else { return Worth::Damaged };
    match SecretState::of(&key) {
        Some(SecretState::Stub) => Worth::Stub,
        Some(SecretState::Locked) => Worth::Locked,
        _ if material::check_support(&key).is_err() => Worth::Untried,
        _ if !key.parts_into_secret().is_ok_and(|key| key_pair::matched(&key).is_some()) => Worth::Damaged,
        _ if keep == Keep::First => Worth::Locked,
        _ => Worth::Proven,
    }
}

/// Puts the best copy of each secret first. If that is not proven, its rivals stay, though they are not written.
pub fn settle(secrets: &mut Secrets, keep: Keep) {
    for (key, copies) in secrets {
        copies.dedup();
        if copies.len() > 1 {
            let mut rated: Vec<_> = copies.drain(..).map(|copy| (worth(key, &copy, keep), copy)).collect();
            rated.sort_by_key(|(worth, _)| *worth);
            let real = rated.iter().filter(|(worth, _)| *worth < Worth::Stub).count();
            rated.truncate(if rated[0].0 == Worth::Proven { 1 } else { real.max(1) });
            copies.extend(rated.into_iter().map(|(_, copy)| copy));
        }
    }
}

/// Fails if a key's public part cannot be told from its secret, so that a certificate would lack the one or hold the
/// other. That is so for an unknown algorithm. A damaged length moves the border too, and then no self-signature fits.
pub fn ensure_separable(certificate: &Certificate) -> Result<()> {
    let packets = &certificate.packets;
    if let Some(key) = packets.inseparable().find(|key| key.tag == Tag::SecretSubkey) {
        return Err(certificate.refuse(Code::UnsupportedAsymmetricAlgo, Problem::unreadable(key)));
    }
    for history in
        History::keys(certificate).filter(|key| key.latest().is_none() && key.key_statements().next().is_none())
    {
        let key = history.component();
        // It goes on with one of the three marks of a locked secret, or with a secret whose checksum is right.
        let is_sound = |body: &[u8]| {
            matches!(body.get(key.body.len()), Some(253..))
                || parse(key, body).as_ref().and_then(SecretState::of) == Some(SecretState::Unlocked)
        };
        if !packets.secret_of(key).is_none_or(is_sound) {
            return Err(certificate.refuse(Code::BadData, Problem::about(key, Reason::MalformedPacket, DAMAGED)));
        }
    }
    Ok(())
}
