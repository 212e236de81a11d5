//! Signing, decrypting, and making keys. The steps that `npm run trace` follows by name are not inlined.

use crypto_bigint::{BoxedUint, ConcatenatingMul, NonZero, Resize};
use getrandom::SysRng;
use hkdf::Hkdf;
use num_bigint_dig::{BigUint, RandPrime};
use rand_core::CryptoRngCore;
use sha2::Sha256;
use sop_host::platform::Operation;
use upstream::traits::PrivateKeyParts as _;

use crate::padding::Decoy;
use crate::public_key::PublicKeyParts;
use crate::{Error, Pkcs1v15Encrypt, Pkcs1v15Sign, Result, RsaPublicKey, block_of, number};

const PUBLIC_EXPONENT: u32 = 65_537;
/// The largest that Sequoia takes a public key of.
const MOST_BITS: usize = 16_384;

pub struct RsaPrivateKey {
    public: RsaPublicKey,
    d: BigUint,
    primes: [BigUint; 2],
    /// dp, dq and qi, if they came with the key.
    crt_values: Option<[Vec<u8>; 3]>,
}

pub trait PrivateKeyParts {
    fn d(&self) -> &BigUint;
    fn primes(&self) -> &[BigUint];
}

impl PrivateKeyParts for RsaPrivateKey {
    fn d(&self) -> &BigUint {
        &self.d
    }

    fn primes(&self) -> &[BigUint] {
        &self.primes
    }
}

fn convert(value: &BigUint) -> BoxedUint {
    number(&value.to_bytes_be())
}

/// `value` modulo one less than `prime`.
fn reduce_exponent(value: &BoxedUint, prime: &BoxedUint) -> Option<BoxedUint> {
    NonZero::new(prime.wrapping_sub(BoxedUint::one())).into_option().map(|order| value.rem(&order))
}

fn crt_values(d: &BoxedUint, p: &BoxedUint, q: &BoxedUint) -> Option<[Vec<u8>; 3]> {
    let odd_p = p.to_odd().into_option()?;
    let q_inverse = q.rem(odd_p.as_nz_ref()).invert_odd_mod(&odd_p).into_option()?;
    Some([reduce_exponent(d, p)?, reduce_exponent(d, q)?, q_inverse].map(|number| number.to_be_bytes().into()))
}

impl RsaPrivateKey {
    /// `rsa`'s own search for primes is quicker, but its table would add 30 kB to every download of the module.
    pub fn new(rng: &mut impl CryptoRngCore, bits: usize) -> Result<Self> {
        let attempt = |_| {
            let [p, q] = [(); 2].map(|()| rng.gen_prime(bits / 2));
            // A pair is refused if the exponent has no inverse, which is rare.
            let key = upstream::PrivateKey::from_p_q(convert(&p), convert(&q), PUBLIC_EXPONENT.into()).ok()?;
            let d = BigUint::from_bytes_be(&key.d().to_be_bytes());
            Self::from_components(&p * &q, PUBLIC_EXPONENT.into(), d, vec![p, q]).ok()
        };
        (0..8).find_map(attempt).ok_or(Error::InvalidKey)
    }

    /// Fails unless the primes are the factors of `n`, and `d` undoes `e` modulo each. OpenSSL would sign with any
    /// numbers, and the signature would be worthless.
    #[inline(never)]
    pub fn from_components(n: BigUint, e: BigUint, d: BigUint, primes: Vec<BigUint>) -> Result<Self> {
        let primes: [BigUint; 2] = primes.try_into().map_err(|_| Error::InvalidKey)?;
        let (product, [p, q]) = (convert(&e).concatenating_mul(&convert(&d)), primes.each_ref().map(convert));
        let undoes = |prime| reduce_exponent(&product, prime).is_some_and(|rest| rest.is_one().into());
        if p.concatenating_mul(&q) != convert(&n) || !undoes(&p) || !undoes(&q) {
            return Err(Error::InvalidKey);
        }
        Ok(Self { public: RsaPublicKey::new_with_max_size(n, e, MOST_BITS)?, d, primes, crt_values: None })
    }

    /// For what [`Self::numbers`] gave. Nothing is checked or derived again.
    pub fn from_numbers([n, e, d, p, q, dp, dq, qi]: [&[u8]; 8]) -> Result<Self> {
        let [n, e, d, p, q] = [n, e, d, p, q].map(BigUint::from_bytes_be);
        let crt_values = Some([dp, dq, qi].map(<[u8]>::to_vec));
        Ok(Self { public: RsaPublicKey::new_with_max_size(n, e, MOST_BITS)?, d, primes: [p, q], crt_values })
    }

    /// n, e, d, p, q, dp, dq and qi, as platforms want them.
    pub fn numbers(&self) -> Option<[Vec<u8>; 8]> {
        let [p, q] = &self.primes;
        let [n, e, d, p, q] = [self.public.n(), self.public.e(), &self.d, p, q].map(BigUint::to_bytes_be);
        let [dp, dq, qi] = self.crt_values.clone().or_else(|| crt_values(&number(&d), &number(&p), &number(&q)))?;
        Some([n, e, d, p, q, dp, dq, qi])
    }

    pub fn to_public_key(&self) -> RsaPublicKey {
        self.public.clone()
    }

    #[inline(never)]
    pub fn sign(&self, padding: Pkcs1v15Sign, digest: &[u8]) -> Result<Vec<u8>> {
        self.power(&padding.pad(digest, self.public.size())?)
    }

    /// Bad padding gives a useless payload and no error, just as good padding around unknown bytes does.
    #[inline(never)]
    pub fn decrypt(&self, padding: Pkcs1v15Encrypt, ciphertext: &[u8]) -> Result<Vec<u8>> {
        // An MPI has lost its leading zeros.
        let block = [&vec![0; self.public.size().saturating_sub(ciphertext.len())], ciphertext].concat();
        if !self.public.admits(&block) {
            return Err(Error::InvalidInput);
        }
        padding.unpad(&self.power(&block)?, &self.decoy(&block)?)
    }

    /// The same for the same ciphertext. A random one would show as an answer that changes when a message is resent.
    fn decoy(&self, ciphertext: &[u8]) -> Result<Decoy> {
        let mut decoy = [0; size_of::<Decoy>()];
        let secret = Hkdf::<Sha256>::new(Some(b"sop-wasm implicit rejection"), &self.d.to_bytes_be());
        secret.expand(ciphertext, &mut decoy).map_err(|_| Error::InvalidInput)?;
        Ok(decoy)
    }

    /// `block` to the power of `d`. Both ways are blinded, and check their result against `e`.
    fn power(&self, block: &[u8]) -> Result<Vec<u8>> {
        let on_platform = Operation::RsaPrivate.is_offered().then(|| self.on_platform(block)).flatten();
        on_platform.or_else(|| self.in_module(block)).ok_or(Error::InvalidKey)
    }

    fn on_platform(&self, block: &[u8]) -> Option<Vec<u8>> {
        let [n, e, d, p, q, dp, dq, qi] = self.numbers()?;
        let mut result = vec![0; block.len()];
        Operation::RsaPrivate.call(&[&n, &e, &d, &p, &q, &dp, &dq, &qi, block], &mut result).then_some(result)
    }

    fn in_module(&self, block: &[u8]) -> Option<Vec<u8>> {
        let (n, e, d) = (convert(self.public.n()), convert(self.public.e()), convert(&self.d));
        let (input, primes) =
            (number(block).try_resize(n.bits_precision())?, self.primes.iter().map(convert).collect());
        // Some old programs made primes of unequal lengths, which OpenPGP's packets do not hide.
        let key = match self.primes.iter().all(|prime| prime.bits() <= self.public.n().bits().div_ceil(2)) {
            true => upstream::PrivateKey::from_components(n, e, d, primes),
            false => upstream::PrivateKey::from_components_with_wide_primes(n, e, d, primes),
        };
        let power = upstream::hazmat::rsa_decrypt_and_check(&key.ok()?, Some(&mut SysRng), &input).ok()?;
        Some(block_of(&power, block.len()))
    }
}

#[cfg(test)]
mod tests;
