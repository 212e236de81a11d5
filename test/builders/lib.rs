//! Keys, signatures and messages for the Rust tests and the fuzzers. Sequoia makes them, or they are laid out byte by
//! byte, so that they do not depend on the code under test. A builder panics if it is asked for what cannot be made.

pub mod foreign;
pub mod history;
pub mod keys;
pub mod meddling;
pub mod messages;
pub mod packets;
pub mod random;
pub mod terms;

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use sequoia_openpgp::crypto::S2K;
use sequoia_openpgp::types::HashAlgorithm;

pub const PASSWORD: &str = "sesame";
/// The day on which every call is made, unless it says otherwise. Keys are made on day 0.
pub const TODAY: u64 = 100;

pub fn days(count: u64) -> Duration {
    Duration::from_secs(count * 24 * 60 * 60)
}

pub fn day(number: u64) -> SystemTime {
    UNIX_EPOCH + days(19_000 + number)
}

/// The cheapest derivation of the kind that goes with AEAD, or of the kind that goes without.
fn cheap_s2k(aead: bool) -> S2K {
    match aead {
        true => S2K::Argon2 { salt: [7; 16], t: 1, p: 1, m: 3 },
        false => S2K::Iterated { hash: HashAlgorithm::SHA256, salt: [7; 8], hash_bytes: 1024 },
    }
}
