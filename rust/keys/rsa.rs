//! RSA's private-key work, done by the platform or by `rsa` 0.10.
//!
//! Sequoia's backend would use `rsa` 0.9, which is slow and leaks timing (RUSTSEC-2023-0071).

use std::time::SystemTime;

use anyhow::{Result, anyhow, bail};
use crypto_bigint::{BoxedUint, ConcatenatingMul, NonZero};
use getrandom::SysRng;
use num_bigint_dig::RandPrime;
use rand_core::OsRng;
use rsa::traits::{PaddingScheme, PrivateKeyParts, SignatureScheme};
use sequoia_openpgp::crypto::{self, Decryptor, SessionKey, Signer, mpi};
use sequoia_openpgp::packet::key::{Key4, SecretKeyMaterial, SecretParts, Unencrypted, UnspecifiedRole};
use sequoia_openpgp::types::HashAlgorithm;
use sop_host::platform::{Operation, receive};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

use super::{PublicKey, SecretKey};

/// A session key of 16, 24 or 32 bytes, its checksum, and perhaps the cipher's number.
const PAYLOAD_SIZES: [usize; 6] = [18, 19, 26, 27, 34, 35];
const LONGEST_PAYLOAD: usize = 35;
const PUBLIC_EXPONENT: u32 = 65_537;

pub struct RsaKey {
    public: PublicKey,
    secret: Unencrypted,
}

/// Big-endian numbers. `u` is the inverse of `p` modulo `q`.
struct Numbers<'a> {
    n: &'a [u8],
    e: &'a [u8],
    d: &'a [u8],
    p: &'a [u8],
    q: &'a [u8],
    u: &'a [u8],
}

fn number(bytes: &[u8]) -> BoxedUint {
    BoxedUint::from_be_slice_vartime(bytes)
}

fn order_of(prime: &[u8]) -> Option<NonZero<BoxedUint>> {
    NonZero::new(number(prime).wrapping_sub(BoxedUint::one())).into_option()
}

impl Numbers<'_> {
    fn on_platform(&self, operation: Operation, input: &[u8]) -> Option<Vec<u8>> {
        if !operation.is_offered() {
            return None;
        }
        let exponent_for = |prime| Some(number(self.d).rem(&order_of(prime)?).to_be_bytes());
        // PKCS #1 wants the inverse of its second prime, so the two swap places.
        let (dq, dp) = (exponent_for(self.q)?, exponent_for(self.p)?);
        let mut output = vec![0; self.n.len()];
        operation
            .call(&[self.n, self.e, self.d, self.q, self.p, &dq, &dp, self.u, input], &mut output)
            .then_some(output)
    }

    /// Whether `p` and `q` are the factors of `n`, and `d` undoes `e` modulo each. Some programs write `u` wrongly, and
    /// neither OpenSSL nor `rsa` depends on it.
    fn are_one_key(&self) -> bool {
        let product = number(self.e).concatenating_mul(&number(self.d));
        let undoes = |prime| order_of(prime).is_some_and(|order| product.rem(&order).is_one().into());
        let modulus = number(self.p).concatenating_mul(&number(self.q)).to_be_bytes();
        bool::from(trim(&modulus).ct_eq(self.n)) && undoes(self.p) && undoes(self.q)
    }

    fn in_module(&self) -> Result<rsa::PrivateKey> {
        let primes = vec![number(self.p), number(self.q)];
        Ok(rsa::PrivateKey::from_components(number(self.n), number(self.e), number(self.d), primes)?)
    }
}

impl RsaKey {
    /// `None` unless `key` is an unlocked RSA key.
    pub fn of(key: &SecretKey) -> Option<Self> {
        match (key.mpis(), key.secret()) {
            (mpi::PublicKey::RSA { .. }, SecretKeyMaterial::Unencrypted(secret)) => {
                Some(Self { public: key.clone().take_secret().0, secret: secret.clone() })
            }
            _ => None,
        }
    }

    pub fn halves_match(&self) -> bool {
        let is_whole = |key: &Numbers| [key.n, key.e, key.d, key.p, key.q].iter().all(|number| !number.is_empty());
        self.with_numbers(|key| Ok(is_whole(&key) && key.are_one_key())).unwrap_or(false)
    }

    fn with_numbers<T>(&self, work: impl FnOnce(Numbers) -> Result<T>) -> Result<T> {
        self.secret.map(|secret| match (self.public.mpis(), secret) {
            (mpi::PublicKey::RSA { e, n }, mpi::SecretKeyMaterial::RSA { d, p, q, u }) => {
                work(Numbers { n: n.value(), e: e.value(), d: d.value(), p: p.value(), q: q.value(), u: u.value() })
            }
            _ => bail!("the key's halves do not match"),
        })
    }
}

impl Signer for RsaKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> Result<mpi::Signature> {
        let digest_info = [hash.oid()?, digest].concat();
        let signature = self.with_numbers(|key| match key.on_platform(Operation::RsaSign, &digest_info) {
            Some(signature) => Ok(signature),
            None => Ok(rsa::pkcs1v15::Pkcs1v15Sign::new_unprefixed().sign(
                Some(&mut SysRng),
                &key.in_module()?,
                &digest_info,
            )?),
        })?;
        Ok(mpi::Signature::RSA { s: mpi::MPI::new(&signature) })
    }
}

impl Decryptor for RsaKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    /// Bad padding gives a useless session key, not an error, so that it fails later like any wrong key.
    fn decrypt(&mut self, ciphertext: &mpi::Ciphertext, _: Option<usize>) -> Result<SessionKey> {
        let mpi::Ciphertext::RSA { c } = ciphertext else { bail!("the ciphertext is not RSA's") };
        self.with_numbers(|key| {
            let ciphertext = c.value_padded(key.n.len())?;
            match key.on_platform(Operation::RsaDecrypt, &ciphertext) {
                Some(padded) => unpad(&padded),
                None => Ok(rsa::pkcs1v15::Pkcs1v15Encrypt
                    .decrypt(Some(&mut SysRng), &key.in_module()?, &ciphertext)?
                    .into()),
            }
        })
    }
}

/// Node refuses to remove PKCS #1 v1.5 padding, and `rsa` does so only for its own decryptions.
/// Only a few sizes are possible here, so each is tested with `subtle`, with no branch on the data.
fn unpad(padded: &[u8]) -> Result<SessionKey> {
    let tail =
        padded.len().checked_sub(LONGEST_PAYLOAD).filter(|&tail| tail >= 11).ok_or(anyhow!("the key is too short"))?;
    let mut size = LONGEST_PAYLOAD as u8;
    let mut valid = Choice::from(0);
    for candidate in PAYLOAD_SIZES {
        let separator = padded.len() - candidate - 1;
        let start = padded[..2].ct_eq(&[0, 2]) & padded[separator].ct_eq(&0);
        let fits = padded[2..separator].iter().fold(start, |fits, byte| fits & !byte.ct_eq(&0));
        size.conditional_assign(&(candidate as u8), fits);
        valid |= fits;
    }
    let mut payload = [0; LONGEST_PAYLOAD];
    crypto::random(&mut payload)?;
    payload.iter_mut().zip(&padded[tail..]).for_each(|(byte, real)| byte.conditional_assign(real, valid));
    Ok(payload[LONGEST_PAYLOAD - usize::from(size)..].into())
}

/// Makes `count` keys. The platform makes them side by side.
pub fn generate(count: u8, bits: u16, created: SystemTime) -> Result<Vec<Key4<SecretParts, UnspecifiedRole>>> {
    let size = usize::from(bits / 8);
    let mut numbers = vec![0; usize::from(count) * 3 * size];
    if Operation::RsaGenerate.ask_and_wait(&[&[count], &(bits / 8).to_le_bytes()]) && receive(&mut numbers) {
        let import = |key: &[u8]| {
            Key4::import_secret_rsa(&key[..size], trim(&key[size..2 * size]), trim(&key[2 * size..]), created)
        };
        return numbers.chunks(3 * size).map(import).collect();
    }
    // `rsa`'s own search is quicker, but its table of small primes would add 30 kB to every download of the module.
    let prime = || number(&OsRng.gen_prime(usize::from(bits / 2)).to_bytes_be());
    let make = |_| {
        // A pair is refused if the exponent has no inverse, which is rare.
        let mut pairs = (0..8).map(|_| rsa::PrivateKey::from_p_q(prime(), prime(), PUBLIC_EXPONENT.into()));
        let key = pairs.find_map(Result::ok).ok_or(anyhow!("no RSA key could be made"))?;
        let [p, q] = key.primes() else { bail!("an RSA key came with more than two primes") };
        Key4::import_secret_rsa(&key.d().to_be_bytes(), trim(&p.to_be_bytes()), trim(&q.to_be_bytes()), created)
    };
    (0..count).map(make).collect()
}

/// Sequoia orders the primes by their length first.
fn trim(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unpads_good_blocks_and_answers_bad_ones_with_noise() {
        for size in PAYLOAD_SIZES {
            let payload: Vec<u8> = (0..size as u8).collect();
            let padded = [&[0, 2][..], &vec![0xff; 253 - size], &[0], &payload].concat();
            assert_eq!(&unpad(&padded).unwrap()[..], payload);
            for (index, byte) in [(0, 1), (1, 1), (9, 0)] {
                let mut bad = padded.clone();
                bad[index] = byte;
                let noise = unpad(&bad).unwrap();
                assert!(noise.len() == LONGEST_PAYLOAD && !noise.ends_with(&payload));
            }
        }
    }
}
