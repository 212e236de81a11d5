//! The padding of PKCS #1 v1.5 (RFC 8017, sections 7.2 and 9.2). Node refuses to remove it, and `rsa` 0.10 adds and
//! removes it only around its own powers, so every path shares this code.

use digest::Digest;
use digest::const_oid::AssociatedOid;
use rand_core::CryptoRngCore;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};

use crate::{Error, Result};

/// Two bytes of type, at least eight of filler, and a separator.
const LEAST_PADDING: usize = 11;
/// A session key of 16, 24 or 32 bytes, its checksum, and perhaps the cipher's number.
const PAYLOAD_SIZES: [usize; 6] = [18, 19, 26, 27, 34, 35];
const LONGEST_PAYLOAD: usize = 35;

/// Bytes that the sender cannot predict: one to choose a size, and enough for a payload.
pub(crate) type Decoy = [u8; 1 + LONGEST_PAYLOAD];

fn filler_size(payload: &[u8], size: usize) -> Result<usize> {
    if payload.len() + LEAST_PADDING <= size { Ok(size - payload.len() - 3) } else { Err(Error::InvalidInput) }
}

/// Padding for a signature over one kind of digest.
pub struct Pkcs1v15Sign {
    oid: Vec<u8>,
    digest_size: usize,
}

impl Pkcs1v15Sign {
    pub fn new<D: Digest + AssociatedOid>() -> Self {
        Self { oid: D::OID.as_bytes().to_vec(), digest_size: <D as Digest>::output_size() }
    }

    /// For a hash that Sequoia has no padding for. `oid` is the content of its object identifier.
    pub fn with_oid(oid: &[u8], digest_size: usize) -> Self {
        Self { oid: oid.to_vec(), digest_size }
    }

    pub(crate) fn pad(&self, digest: &[u8], size: usize) -> Result<Vec<u8>> {
        const SEQUENCE: u8 = 0x30;
        const OID: u8 = 6;
        const NULL: u8 = 5;
        const OCTET_STRING: u8 = 4;
        if digest.len() != self.digest_size {
            return Err(Error::InvalidInput);
        }
        // Every part of a DigestInfo is shorter than 128 bytes, so its length takes one byte.
        let der = |tag: u8, content: &[u8]| [&[tag, content.len() as u8], content].concat();
        let algorithm = der(SEQUENCE, &[der(OID, &self.oid), der(NULL, &[])].concat());
        let digest_info = der(SEQUENCE, &[algorithm, der(OCTET_STRING, digest)].concat());
        Ok([&[0, 1][..], &vec![0xff; filler_size(&digest_info, size)?], &[0], &digest_info].concat())
    }
}

/// Padding for a session key.
pub struct Pkcs1v15Encrypt;

impl Pkcs1v15Encrypt {
    pub(crate) fn pad(&self, rng: &mut impl CryptoRngCore, payload: &[u8], size: usize) -> Result<Vec<u8>> {
        let (wanted, mut filler) = (filler_size(payload, size)?, Vec::new());
        while filler.len() < wanted {
            let mut random = vec![0; size];
            rng.try_fill_bytes(&mut random).map_err(|_| Error::Random)?;
            filler.extend(random.into_iter().filter(|&byte| byte != 0));
        }
        Ok([&[0, 2], &filler[..wanted], &[0], payload].concat())
    }

    /// Implicit rejection, as in draft-irtf-cfrg-rsa-guidance: a bad block gives a payload whose size and bytes come
    /// from `decoy`. Whatever follows, in time or in errors, is then the same as for a good block of unknown content.
    pub(crate) fn unpad(&self, block: &[u8], decoy: &Decoy) -> Result<Vec<u8>> {
        if block.len() < LEAST_PADDING + LONGEST_PAYLOAD {
            return Err(Error::InvalidKey);
        }
        let [size, payload @ ..] = &select_payload(block, decoy);
        Ok(payload[LONGEST_PAYLOAD - usize::from(*size)..].to_vec())
    }
}

/// The payload's size, and the bytes that end with it. Only a few sizes are possible in OpenPGP, so each is tested with
/// `subtle`. It is not inlined, so that `npm run trace` can show that no branch or address depends on the data.
#[inline(never)]
fn select_payload(block: &[u8], [chooser, noise @ ..]: &Decoy) -> [u8; 1 + LONGEST_PAYLOAD] {
    // Scaled, as the time of a division may depend on its operands.
    let decoy_index = (usize::from(*chooser) * PAYLOAD_SIZES.len()) >> 8;
    let (mut real_size, mut decoy_size, mut is_good) = (0, 0, Choice::from(0));
    for (index, candidate) in PAYLOAD_SIZES.into_iter().enumerate() {
        let separator = block.len() - candidate - 1;
        let start = block[..2].ct_eq(&[0, 2]) & block[separator].ct_eq(&0);
        let fits = block[2..separator].iter().fold(start, |fits, byte| fits & !byte.ct_eq(&0));
        real_size.conditional_assign(&(candidate as u8), fits);
        decoy_size.conditional_assign(&(candidate as u8), index.ct_eq(&decoy_index));
        is_good |= fits;
    }
    let mut selected = [u8::conditional_select(&decoy_size, &real_size, is_good); 1 + LONGEST_PAYLOAD];
    for ((byte, noise), real) in selected[1..].iter_mut().zip(noise).zip(&block[block.len() - LONGEST_PAYLOAD..]) {
        *byte = u8::conditional_select(noise, real, is_good);
    }
    selected
}

#[cfg(test)]
mod tests;
