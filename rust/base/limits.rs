//! What one call may spend. `docs/inputs.md` gives the reasons for the defaults.

use serde::Deserialize;
use sop_host::heap::{self, Excuse};

use super::terms::Term;
use crate::{Code, Error, Reason, Result};

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

/// Bounds on what one call may spend. Passing one fails with the reason `limit-exceeded`.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Limits {
    /// Bytes held in memory: a collected result, a keyring and its parsing, or a message awaiting its check. Default: 1 GiB.
    pub memory: Option<f64>,
    /// Bytes out for each byte in, over all layers of compression, once past 1 GiB of output. Default: 2,000.
    pub expansion: Option<f64>,
    /// Bytes in a cleartext-signed message. Default: 256 MiB.
    pub cleartext: Option<f64>,
    /// Bytes of memory for one Argon2 derivation. Default: 1 GiB.
    pub argon2_memory: Option<f64>,
    /// Passes times bytes of memory, summed over the call's Argon2 derivations. Default: 4 GiB.
    pub argon2_work: Option<f64>,
    /// Password derivations tried for one message. Default: 64.
    pub derivations: Option<f64>,
    /// Recipients and password slots on one message. Default: 10,000.
    pub recipients: Option<f64>,
    /// Signatures on one message. Default: 10,000.
    pub signatures: Option<f64>,
    /// Times that the data is hashed for its signatures, once past 32 MiB of hashing in all. Default: 32.
    pub hashing: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::VariantArray)]
pub enum Limit {
    Memory,
    Expansion,
    Cleartext,
    Argon2Memory,
    Argon2Work,
    Derivations,
    Recipients,
    Signatures,
    Hashing,
}

impl Limit {
    /// The same in the library's `limits` and the command's `--limit`.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// The name, the default, what is counted, and a way out other than raising it.
    fn facts(self) -> (&'static str, u64, &'static str, &'static str) {
        match self {
            Self::Memory => ("memory", GIB, "bytes held in memory", "stream the data, use detached signatures, or "),
            Self::Expansion => ("expansion", 2000, "decompressed bytes for each byte read", ""),
            Self::Cleartext => ("cleartext", 256 * MIB, "bytes of cleartext message", "use a detached signature, or "),
            Self::Argon2Memory => ("argon2Memory", GIB, "bytes of Argon2 memory", ""),
            Self::Argon2Work => ("argon2Work", 4 * GIB, "bytes of Argon2 memory times passes", ""),
            Self::Derivations => ("derivations", 64, "password derivations", "give fewer passwords, or "),
            Self::Recipients => ("recipients", 10_000, "recipients", ""),
            Self::Signatures => ("signatures", 10_000, "signatures", ""),
            Self::Hashing => ("hashing", 32, "hashes of the data for its signatures", ""),
        }
    }
}

impl Limits {
    pub fn set(&mut self, limit: Limit, value: u64) {
        *self.slot(limit) = Some(value as f64);
    }

    pub fn get(mut self, limit: Limit) -> u64 {
        self.slot(limit).map_or(limit.facts().1, |value| value as u64)
    }

    /// Fails if `amount` is past the limit. Memory that is within one may then be taken.
    pub fn check(&self, limit: Limit, amount: u64) -> Result<()> {
        match limit {
            _ if amount > self.get(limit) => return Err(self.exceeded(limit)),
            Limit::Memory => heap::excuse(Excuse::Copies, 2 * amount),
            Limit::Cleartext => excuse_copies_of_text(amount as usize),
            Limit::Argon2Memory => heap::excuse(Excuse::Cryptography, amount),
            _ => {}
        }
        Ok(())
    }

    pub fn exceeded(&self, limit: Limit) -> Error {
        let most = self.get(limit);
        let (name, _, counted, way_out) = limit.facts();
        exceeded(name, format!("more than {most} {counted}; {way_out}")).then(Term::RaiseLimit(name))
    }

    fn slot(&mut self, limit: Limit) -> &mut Option<f64> {
        match limit {
            Limit::Memory => &mut self.memory,
            Limit::Expansion => &mut self.expansion,
            Limit::Cleartext => &mut self.cleartext,
            Limit::Argon2Memory => &mut self.argon2_memory,
            Limit::Argon2Work => &mut self.argon2_work,
            Limit::Derivations => &mut self.derivations,
            Limit::Recipients => &mut self.recipients,
            Limit::Signatures => &mut self.signatures,
            Limit::Hashing => &mut self.hashing,
        }
    }
}

/// A mail or a cleartext is copied as it is decoded, and as its line ends are changed. Only one copy counts.
pub fn excuse_copies_of_text(size: usize) {
    heap::excuse(Excuse::Copies, 8 * size as u64);
}

/// A limit is told even if it was passed inside encryption, as SECURITY.md says.
fn exceeded(name: &'static str, what: String) -> Error {
    let cause = format!("the limit \"{name}\" was exceeded: {what}");
    Error::new(Code::UnspecifiedFailure, Reason::LimitExceeded, cause).with_limit(name).independent_of_plaintext()
}

/// Sequoia's own bounds, which only the packet functions can change.
pub mod fixed {
    use super::*;

    pub const DEPTH: u8 = sequoia_openpgp::parse::DEFAULT_MAX_RECURSION_DEPTH;
    pub const PACKET_SIZE: u32 = sequoia_openpgp::parse::DEFAULT_MAX_PACKET_SIZE;
    pub const MAIL_DEPTH: u8 = 8;
    pub const MAIL_HEADER_SIZE: usize = 1 << 20;
    /// Autocrypt Level 1, section 2.1.
    pub const AUTOCRYPT_SIZE: usize = 10 << 10;

    pub fn too_deep(most: u8) -> Error {
        exceeded("maxRecursionDepth", format!("packets are nested more than {most} deep; "))
            .then(Term::RaisePacketLimit)
    }

    pub fn too_large(most: u32) -> Error {
        exceeded("maxPacketSize", format!("a packet that is not data has more than {most} bytes; "))
            .then(Term::RaisePacketLimit)
    }

    pub fn mail_too_deep() -> Error {
        exceeded("mailDepth", format!("the mail has more than {MAIL_DEPTH} layers of OpenPGP"))
    }

    pub fn autocrypt_too_large() -> Error {
        let what = "Autocrypt forbids a header of more than 10 KiB; attach the certificate, publish it in a Web Key \
                    Directory, or use a key that has fewer subkeys or is not post-quantum";
        exceeded("autocryptSize", what.into())
    }

    pub fn mail_header_too_large() -> Error {
        exceeded("mailHeaderSize", format!("a header has more than {MAIL_HEADER_SIZE} bytes"))
    }
}
