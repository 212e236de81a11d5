//! The part of `rsa` 0.9 that Sequoia uses. That crate is slow and leaks timing (RUSTSEC-2023-0071), so here the
//! powers are the platform's, or else those of `rsa` 0.10 and its `crypto-bigint`.
//!
//! `BigUint` is variable-time. It only carries numbers to and from Sequoia, and finds primes where no platform does.

mod padding;
mod private_key;
mod public_key;

use std::fmt;

use crypto_bigint::BoxedUint;
pub use padding::{Pkcs1v15Encrypt, Pkcs1v15Sign};
pub use private_key::RsaPrivateKey;
pub use public_key::RsaPublicKey;
pub use rand_core;

pub mod traits {
    pub use crate::private_key::PrivateKeyParts;
    pub use crate::public_key::PublicKeyParts;
}

#[derive(Debug, PartialEq)]
pub enum Error {
    InvalidKey,
    InvalidInput,
    Verification,
    Random,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::InvalidKey => "the RSA key's numbers are unusable",
            Self::InvalidInput => "the input does not fit the RSA key",
            Self::Verification => "verification error",
            Self::Random => "no random numbers could be had",
        })
    }
}

impl std::error::Error for Error {}

type Result<T> = std::result::Result<T, Error>;

/// Its time depends on the length of `bytes` alone.
fn number(bytes: &[u8]) -> BoxedUint {
    BoxedUint::from_be_slice_vartime(bytes)
}

/// The last `size` bytes of a number that fits them, but is stored in whole words.
fn block_of(number: &BoxedUint, size: usize) -> Vec<u8> {
    let bytes = number.to_be_bytes();
    bytes[bytes.len() - size..].to_vec()
}
