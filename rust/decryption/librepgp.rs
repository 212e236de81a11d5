//! The framing of LibrePGP's encrypted packets, as GnuPG 2.3+ and RNP write them: packet 20 and the version 5 SKESK.
//! Sequoia's AEAD code checks every chunk and the final tag. We never write either.

use anyhow::Result;
use buffered_reader::BufferedReader;
use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::aead::{self, DecryptionContext, Schedule};
use sequoia_openpgp::crypto::{Password, S2K, SessionKey};
use sequoia_openpgp::packet::SKESK;
use sequoia_openpgp::parse::Cookie;
use sequoia_openpgp::policy::S2KContext;
use sequoia_openpgp::types::{AEADAlgorithm, SymmetricAlgorithm};
use sop_host::heap::{self, Excuse};

use crate::base::policy::CallPolicy;
use crate::framing;
use crate::io::Buffered;

const TAG_SIZE: usize = 16;
/// 128 MiB, which GnuPG 2.3 wrote. A chunk must be held whole to be checked.
const LARGEST_CHUNK_OCTET: u8 = 21;

pub struct Skesk5 {
    pub cipher: SymmetricAlgorithm,
    mode: AEADAlgorithm,
    pub s2k: S2K,
    nonce: Vec<u8>,
    sealed_key: Vec<u8>,
}

impl Skesk5 {
    pub fn parse(body: &[u8]) -> Option<Self> {
        let [5, cipher, mode, rest @ ..] = body else { return None };
        let s2k_size = match rest.first()? {
            0 => 2,
            1 => 10,
            3 => 11,
            4 => 20,
            _ => return None,
        };
        let mode = AEADAlgorithm::from(*mode);
        let (s2k, rest) = rest.split_at_checked(s2k_size)?;
        let (nonce, sealed_key) = rest.split_at_checked(mode.nonce_size().ok()?)?;
        // Sequoia parses an S2K only as part of a packet that it knows.
        let as_version_4 = [&[0xc3, s2k_size as u8 + 2, 4, *cipher], s2k].concat();
        let Ok(Packet::SKESK(SKESK::V4(parsed))) = framing::parse(&as_version_4) else { return None };
        let (s2k, nonce) = (parsed.s2k().clone(), nonce.to_vec());
        (sealed_key.len() > TAG_SIZE).then(|| Self {
            cipher: (*cipher).into(),
            mode,
            s2k,
            nonce,
            sealed_key: sealed_key.to_vec(),
        })
    }

    pub fn open(&self, password: &Password, policy: &CallPolicy) -> Result<SessionKey> {
        let key = self.s2k.derive_key_with_policy(password, self.cipher.key_size()?, policy, S2KContext::SKESK)?;
        let associated = [0xc3, 5, self.cipher.into(), self.mode.into()];
        let mut session_key = SessionKey::from(vec![0; self.sealed_key.len() - TAG_SIZE]);
        let mut context = self.mode.context(self.cipher, &key, &associated, &self.nonce)?.for_decryption()?;
        context.decrypt_verify(&mut session_key, &self.sealed_key)?;
        Ok(session_key)
    }
}

/// The fields at the start of packet 20.
#[derive(Clone)]
pub struct Parameters {
    pub cipher: SymmetricAlgorithm,
    pub mode: AEADAlgorithm,
    chunk_octet: u8,
    iv: Vec<u8>,
}

impl Parameters {
    /// Consumes the fields from the packet's body.
    pub fn read(body: &mut dyn BufferedReader<Cookie>) -> Option<Self> {
        let parameters = Self::parse(body.data(4 + aead::MAX_NONCE_LEN).ok()?)?;
        body.consume(4 + parameters.iv.len());
        // Each reader that a chunk passes through has a buffer of its size.
        heap::excuse(Excuse::Cryptography, 8 * parameters.chunk_size() as u64);
        Some(parameters)
    }

    fn parse(start: &[u8]) -> Option<Self> {
        let &[1, cipher, mode, chunk_octet @ ..=LARGEST_CHUNK_OCTET, ref rest @ ..] = start else { return None };
        let (cipher, mode) = (SymmetricAlgorithm::from(cipher), AEADAlgorithm::from(mode));
        let iv = rest.get(..mode.nonce_size().ok()?)?.to_vec();
        matches!(mode, AEADAlgorithm::OCB | AEADAlgorithm::EAX).then_some(Self { cipher, mode, chunk_octet, iv })
    }

    pub fn chunk_size(&self) -> usize {
        64 << self.chunk_octet
    }

    /// Whether `key` opens the first chunk, which stays unread.
    pub fn opens_with(&self, key: &SessionKey, chunks: &mut dyn BufferedReader<Cookie>) -> bool {
        let Ok(start) = chunks.data(self.chunk_size() + 2 * TAG_SIZE) else { return false };
        // The final tag follows even a short chunk.
        let first = &start[..start.len().saturating_sub(TAG_SIZE).min(self.chunk_size() + TAG_SIZE)];
        let open: Open =
            &mut |key, nonce, associated| self.mode.context(self.cipher, key, associated, nonce)?.for_decryption();
        let context = Chunks { parameters: self.clone(), key: key.clone() }.chunk(0, open);
        first.len() > TAG_SIZE
            && context
                .is_ok_and(|mut context| context.decrypt_verify(&mut vec![0; first.len() - TAG_SIZE], first).is_ok())
    }

    /// Gives only checked chunks, and reaches its end only after the final tag has been checked.
    pub fn decrypt<'a>(&self, key: &SessionKey, chunks: Buffered<'a>) -> Result<aead::Decryptor<'a, 'static>> {
        let schedule = Chunks { parameters: self.clone(), key: key.clone() };
        aead::Decryptor::new(self.cipher, self.mode, self.chunk_size(), schedule, chunks)
    }
}

struct Chunks {
    parameters: Parameters,
    key: SessionKey,
}

type Open<'a> = &'a mut dyn FnMut(&SessionKey, &[u8], &[u8]) -> Result<DecryptionContext>;

impl Chunks {
    fn context(&self, index: u64, total: &[u8], open: Open) -> Result<DecryptionContext> {
        let Parameters { cipher, mode, chunk_octet, iv } = &self.parameters;
        let mut nonce = iv.clone();
        nonce.iter_mut().rev().zip(index.to_le_bytes()).for_each(|(byte, counter)| *byte ^= counter);
        let fields = [0xd4, 1, (*cipher).into(), (*mode).into(), *chunk_octet];
        open(&self.key, &nonce, &[&fields[..], &index.to_be_bytes(), total].concat())
    }
}

impl Schedule<DecryptionContext> for Chunks {
    fn chunk(&self, index: u64, open: Open) -> Result<DecryptionContext> {
        self.context(index, &[], open)
    }

    fn finalizer(&self, index: u64, length: u64, open: Open) -> Result<DecryptionContext> {
        self.context(index, &length.to_be_bytes(), open)
    }
}
