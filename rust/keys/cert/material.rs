//! Whether a key's algorithm and numbers can be used, whatever is signed about it.

use rsa::RsaPublicKey;
use sequoia_openpgp::crypto::{SessionKey, mpi};

use super::key_packet::PublicKey;
use super::problem::Problem;
use crate::Reason;
use crate::base::allow::Allow;
use crate::base::names;
use crate::base::policy::{CallPolicy, SMALLEST_RSA_BITS};

/// Sequoia's own bound.
pub const MOST_RSA_BITS: usize = 16_384;
/// Room for a session key, and the least padding.
const SHORTEST_RSA_BLOCK: usize = 35 + 11;

pub fn check_support(key: &PublicKey) -> Result<(), Problem> {
    let name = match names::curve_of(key.mpis()) {
        Some(curve) if !curve.is_supported() => format!("the curve {}", names::curve(curve)),
        _ if !key.pk_algo().is_supported() => format!("the algorithm {}", names::public_key(key.pk_algo())),
        _ => return Ok(()),
    };
    let predicate = format!("uses {name}, which is not supported; a key of another kind is needed");
    Err(Problem::new(key, Reason::UnsupportedAlgorithm, predicate))
}

pub fn unusable(key: &PublicKey) -> Problem {
    Problem::new(key, Reason::MalformedPacket, "has numbers that cannot be used; a new key is needed")
}

/// An RSA key's modulus and exponent must be odd, and not too large.
pub fn check_numbers(key: &PublicKey) -> Result<(), Problem> {
    let mpi::PublicKey::RSA { e, n } = key.mpis() else { return Ok(()) };
    RsaPublicKey::new_with_max_size(n.into(), e.into(), MOST_RSA_BITS).map(drop).map_err(|_| unusable(key))
}

pub fn can_verify(key: &PublicKey) -> bool {
    check_support(key).is_ok() && check_numbers(key).is_ok()
}

pub fn check_strength(key: &PublicKey, policy: &CallPolicy) -> Result<(), Problem> {
    check_group(key)?;
    let (name, bits) = match key.mpis() {
        mpi::PublicKey::RSA { n, .. } if n.bits() < SMALLEST_RSA_BITS => ("RSA", n.bits()),
        mpi::PublicKey::DSA { p, .. } if p.bits() < 2048 => ("DSA", p.bits()),
        _ => return Ok(()),
    };
    let problem = || Problem::new(key, Reason::WeakKey, format!("is a weak {name}-{bits} key"));
    if policy.allows(Allow::WeakKeys) { Ok(()) } else { Err(problem().lifted_by(Allow::WeakKeys)) }
}

/// No switch lets such a key in. Under 8 bits, the search for a signature's nonce would never end.
pub fn check_group(key: &PublicKey) -> Result<(), Problem> {
    match key.mpis() {
        mpi::PublicKey::DSA { q, .. } if q.bits() < 160 => {
            Err(Problem::new(key, Reason::WeakKey, "is a DSA key with too small a group"))
        }
        _ => Ok(()),
    }
}

/// Whether a session key can be encrypted to it. That is tried, unless it is an RSA key, for which trying is slow.
/// A key that signs needs no such trial, as it has made a self-signature or a back-signature.
pub fn takes_a_session_key(key: &PublicKey) -> bool {
    match key.mpis() {
        mpi::PublicKey::RSA { n, .. } => n.value().len() >= SHORTEST_RSA_BLOCK,
        _ => key.encrypt(&SessionKey::from(&[1; 32][..])).is_ok(),
    }
}
