//! Calls to the platform's cryptography. A question is one write, whose parts are the operation and its arguments.

use std::io::{IoSlice, Write};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::descriptor::PLATFORM;

/// What a host may offer. Each comment gives the arguments, then the answer.
#[derive(Clone, Copy, Debug, strum::VariantArray)]
pub enum Operation {
    /// → one bit for each operation on offer, as a little-endian `u32`.
    Offers,
    /// Lets the host's event loop turn.
    Pause,
    /// key, IV, whole blocks → as many blocks, encrypted with AES-CBC.
    CbcEncrypt,
    /// key, whole blocks → each one encrypted by itself, with AES.
    EncryptBlocks,
    /// key, nonce, associated data, plaintext → ciphertext and tag.
    OcbSeal,
    /// key, nonce, associated data, ciphertext, tag → plaintext.
    OcbOpen,
    /// As `OcbSeal`, with AES-GCM.
    GcmSeal,
    /// As `OcbOpen`, with AES-GCM.
    GcmOpen,
    /// name, data → digest.
    HashWhole,
    /// name → handle.
    HashStart,
    /// handle, data in any number of parts.
    HashUpdate,
    /// handle → handle.
    HashCopy,
    /// handle, last data → digest. The host frees the handle now, or else when the call ends.
    HashFinish,
    /// count, size in bytes as a little-endian `u16` → for each key d, p and q, each padded to that size.
    RsaGenerate,
    /// n, e, d, p, q, dp, dq, qi, block → the block to the power of d.
    RsaPrivate,
    /// n, e, a secret block → the block to the power of e.
    RsaEncrypt,
    /// The same for a signature. All of it is public, so the time taken may vary.
    RsaRecover,
    /// the failure, as JSON, that a trap stands for from now on; or nothing.
    IfTrapped,
    /// an exported secret, a request as for a loaded key → its answer.
    PrivateStep,
}

impl Operation {
    pub fn is_offered(self) -> bool {
        const UNKNOWN: u32 = u32::MAX;
        static OFFERS: AtomicU32 = AtomicU32::new(UNKNOWN);
        if OFFERS.load(Relaxed) == UNKNOWN {
            let mut bits = [0; 4];
            let answered = PLATFORM.write_at_once(&[IoSlice::new(&[Self::Offers as u8])]) && receive(&mut bits);
            OFFERS.store(if answered { u32::from_le_bytes(bits) } else { 0 }, Relaxed);
        }
        OFFERS.load(Relaxed) >> self as u32 & 1 == 1
    }

    /// Fills `answer`. If that fails, the caller does the work itself.
    pub fn call(self, arguments: &[&[u8]], answer: &mut [u8]) -> bool {
        self.ask(arguments) && receive(answer)
    }

    /// Asks, and leaves the answer for [`receive`], so that it can replace an argument.
    pub fn ask(self, arguments: &[&[u8]]) -> bool {
        self.is_offered() && PLATFORM.write_at_once(&parts(&[self as u8], arguments))
    }

    /// The same for an operation that the host may finish later: pausing, or anything that WebCrypto does.
    pub fn ask_and_wait(self, arguments: &[&[u8]]) -> bool {
        self.is_offered() && { PLATFORM }.write_vectored(&parts(&[self as u8], arguments)).is_ok()
    }
}

fn parts<'a>(code: &'a [u8], arguments: &[&'a [u8]]) -> Vec<IoSlice<'a>> {
    [code].iter().chain(arguments).map(|part| IoSlice::new(part)).collect()
}

/// Reads the next part of the last answer.
pub fn receive(answer: &mut [u8]) -> bool {
    PLATFORM.read_at_once(answer)
}

/// For a host that accepted work and then broke its word: no result can be trusted, so the call traps.
pub fn insist(answered: bool) {
    if !answered {
        std::process::abort();
    }
}
