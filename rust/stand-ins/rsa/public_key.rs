//! Encrypting and verifying.

use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use num_bigint_dig::BigUint;
use rand_core::CryptoRngCore;
use sop_host::platform::Operation;

use crate::{Error, Pkcs1v15Encrypt, Pkcs1v15Sign, Result, block_of, number};

/// As in `rsa`. It bounds the work that a stranger's key can ask for.
const MOST_EXPONENT_BITS: usize = 33;

#[derive(Clone)]
pub struct RsaPublicKey {
    n: BigUint,
    e: BigUint,
}

pub trait PublicKeyParts {
    fn n(&self) -> &BigUint;
    fn e(&self) -> &BigUint;

    /// The length of the modulus in bytes, which is that of every block.
    fn size(&self) -> usize {
        self.n().bits().div_ceil(8)
    }
}

impl PublicKeyParts for RsaPublicKey {
    fn n(&self) -> &BigUint {
        &self.n
    }

    fn e(&self) -> &BigUint {
        &self.e
    }
}

impl RsaPublicKey {
    pub fn new_with_max_size(n: BigUint, e: BigUint, most_bits: usize) -> Result<Self> {
        let is_odd = |number: &BigUint| number.trailing_zeros() == Some(0);
        let has_size = n.bits() <= most_bits && (2..=MOST_EXPONENT_BITS).contains(&e.bits()) && e < n;
        if has_size && is_odd(&n) && is_odd(&e) { Ok(Self { n, e }) } else { Err(Error::InvalidKey) }
    }

    pub fn encrypt(&self, rng: &mut impl CryptoRngCore, padding: Pkcs1v15Encrypt, payload: &[u8]) -> Result<Vec<u8>> {
        self.power(Operation::RsaEncrypt, &padding.pad(rng, payload, self.size())?)
    }

    /// Builds the one block that is right and compares all of it, so nothing of the signer's is parsed.
    pub fn verify(&self, padding: Pkcs1v15Sign, digest: &[u8], signature: &[u8]) -> Result<()> {
        let expected = padding.pad(digest, self.size())?;
        let is_good = self.admits(signature) && self.power(Operation::RsaRecover, signature)? == expected;
        if is_good { Ok(()) } else { Err(Error::Verification) }
    }

    /// Whether a public block has the modulus's length, and is less than it.
    pub(crate) fn admits(&self, block: &[u8]) -> bool {
        block.len() == self.size() && *block < *self.n.to_bytes_be()
    }

    /// `block` to the power of `e`.
    fn power(&self, operation: Operation, block: &[u8]) -> Result<Vec<u8>> {
        let (n, e, mut result) = (self.n.to_bytes_be(), self.e.to_bytes_be(), vec![0; block.len()]);
        if operation.call(&[&n, &e, block], &mut result) {
            return Ok(result);
        }
        // Only the modulus and the exponent's length decide the time.
        let modulus = BoxedMontyParams::new_vartime(number(&n).into_odd().into_option().ok_or(Error::InvalidKey)?);
        let power = BoxedMontyForm::new(number(block), &modulus).pow_bounded_exp(&number(&e), self.e.bits() as u32);
        Ok(block_of(&power.retrieve(), block.len()))
    }
}
