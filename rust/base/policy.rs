//! Sequoia's standard policy, with the switches and the Argon2 budget of one call.

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::bail;
use sequoia_openpgp::Packet;
use sequoia_openpgp::cert::amalgamation::key::ValidErasedKeyAmalgamation;
use sequoia_openpgp::crypto::{S2K, mpi};
use sequoia_openpgp::packet::key::PublicParts;
use sequoia_openpgp::packet::signature::subpacket::SubpacketValue;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::policy::{AsymmetricAlgorithm, HashAlgoSecurity, Policy, S2KContext, StandardPolicy};
use sequoia_openpgp::types::{AEADAlgorithm, HashAlgorithm, SignatureType, SymmetricAlgorithm};

use crate::base::allow::Allow;
use crate::base::limits::{Limit, Limits};
use crate::base::names;
use crate::{Code, Error, Reason};

#[expect(deprecated)]
const LEGACY_CIPHERS: [SymmetricAlgorithm; 4] =
    [SymmetricAlgorithm::TripleDES, SymmetricAlgorithm::CAST5, SymmetricAlgorithm::IDEA, SymmetricAlgorithm::Blowfish];

/// OpenPGP.js used to make its 2048-bit keys one bit short at times.
pub const SMALLEST_RSA_BITS: usize = 2047;

/// No allocation in a 32-bit module can be this large.
const UNREACHABLE_MEMORY: u64 = 2 << 30;

/// Algorithms are judged by today's clock, whatever time the caller states.
#[derive(Debug)]
pub struct CallPolicy {
    allow: Vec<Allow>,
    /// The notations that may be critical in a signature over data, as the caller will check them.
    known_notations: Vec<String>,
    standard: StandardPolicy<'static>,
    limits: Limits,
    argon2_work: AtomicU64,
}

impl CallPolicy {
    pub fn new(allow: Vec<Allow>, limits: Limits) -> Self {
        // Given a time, it need not ask the host for one at every check.
        let mut standard = StandardPolicy::at(std::time::SystemTime::now());
        if allow.contains(&Allow::WeakKeys) {
            standard.accept_asymmetric_algo(AsymmetricAlgorithm::RSA1024);
            standard.accept_asymmetric_algo(AsymmetricAlgorithm::DSA1024);
        }
        standard.reject_symmetric_algo(SymmetricAlgorithm::Blowfish);
        if allow.contains(&Allow::LegacyCiphers) {
            LEGACY_CIPHERS.into_iter().for_each(|cipher| standard.accept_symmetric_algo(cipher));
        }
        Self { allow, known_notations: Vec::new(), standard, limits, argon2_work: AtomicU64::new(0) }
    }

    pub fn knowing(self, known_notations: Vec<String>) -> Self {
        Self { known_notations, ..self }
    }

    fn with_switches(&self, allow: Vec<Allow>) -> Self {
        Self::new(allow, self.limits).knowing(self.known_notations.clone())
    }

    fn notations_known_in(&self, signature: &Signature) -> &[String] {
        if matches!(signature.typ(), SignatureType::Binary | SignatureType::Text) { &self.known_notations } else { &[] }
    }

    pub fn allows(&self, switch: Allow) -> bool {
        self.allow.iter().any(|given| given.covers(switch))
    }

    pub fn without(&self, switch: Allow) -> Self {
        self.with_switches(self.allow.iter().copied().filter(|&given| given != switch).collect())
    }

    /// The same with more switches, to learn whether they would help.
    pub fn also_allowing(&self, switches: &[Allow]) -> Self {
        self.with_switches([&self.allow, switches].concat())
    }

    /// For signatures that are not a certificate's own, to which no SHA-1 switch applies.
    pub fn strict(&self) -> &StandardPolicy<'static> {
        &self.standard
    }

    /// Refuses a message's cipher by name.
    pub fn check_cipher(&self, cipher: SymmetricAlgorithm) -> Result<(), Error> {
        self.standard.symmetric_algorithm(cipher).map_err(|_| {
            let message = format!("the message uses the legacy cipher {}", names::cipher(cipher));
            Error::new(Code::CannotDecrypt, Reason::LegacyCipher, message)
                .lifted_by(&[Allow::LegacyCiphers])
                .independent_of_plaintext()
        })
    }

    /// Names the first critical subpacket that the policy refuses. Sequoia's own words have a blank in the module,
    /// which is built without `Debug` formatting.
    pub fn unknown_critical(&self, signature: &Signature) -> Option<String> {
        let known = self.notations_known_in(signature);
        signature.hashed_area().iter().filter(|one| one.critical()).find_map(|subpacket| match subpacket.value() {
            SubpacketValue::NotationData(notation) if known.iter().any(|name| name == notation.name()) => None,
            SubpacketValue::NotationData(notation) => {
                Some(format!("the critical notation \"{}\"", notation.name().chars().take(200).collect::<String>()))
            }
            _ => self
                .standard
                .critical_subpacket_cutoff(subpacket.tag())
                .map(|_| format!("a critical subpacket of type {}", u8::from(subpacket.tag()))),
        })
    }

    fn spend_on_argon2(&self, passes: u8, log2_kib: u8) -> Result<(), Error> {
        let memory = 1024 << log2_kib.min(40);
        let within_limit = self.limits.check(Limit::Argon2Memory, memory);
        if memory >= UNREACHABLE_MEMORY {
            let message = "Argon2 asks for 2 GiB or more, which no value of the limit \"argon2Memory\" can give in \
                           WebAssembly; open this with a native program, and protect it again with less memory";
            let reason = within_limit.map_or(Reason::LimitExceeded, |()| Reason::OutOfMemory);
            return Err(Error::new(Code::UnspecifiedFailure, reason, message).with_limit(Limit::Argon2Memory.name()));
        }
        within_limit?;
        let work = self.argon2_work.load(Ordering::Relaxed) + memory * u64::from(passes);
        self.limits.check(Limit::Argon2Work, work)?;
        self.argon2_work.store(work, Ordering::Relaxed);
        Ok(())
    }
}

impl Policy for CallPolicy {
    fn signature(&self, signature: &Signature, security: HashAlgoSecurity) -> anyhow::Result<()> {
        use SignatureType::*;
        if let Some(part) = self.unknown_critical(signature) {
            bail!("it has {part}, which is not understood");
        }
        let is_sha1 = signature.hash_algo() == HashAlgorithm::SHA1;
        let is_hash_excused = match signature.typ() {
            Binary | Text if signature.version() < 4 => bail!("version {} signatures are refused", signature.version()),
            Binary | Text => is_sha1 && self.allows(Allow::Sha1Signatures),
            _ => is_sha1 && self.allows(Allow::Sha1SelfSignatures),
        };
        let known: Vec<_> = self.notations_known_in(signature).iter().map(String::as_str).collect();
        if !is_hash_excused && known.is_empty() {
            return self.standard.signature(signature, security);
        }
        let mut lenient = self.standard.clone();
        lenient.good_critical_notations(&known);
        if is_hash_excused {
            lenient.accept_hash(signature.hash_algo());
        }
        lenient.signature(signature, security)
    }

    fn key(&self, key: &ValidErasedKeyAmalgamation<PublicParts>) -> anyhow::Result<()> {
        // Sequoia's verifier comes here for each signature, and has no other break between them.
        sop_host::pace::pause_now_and_then();
        match key.key().mpis() {
            mpi::PublicKey::RSA { n, .. } if n.bits() == SMALLEST_RSA_BITS => Ok(()),
            _ => self.standard.key(key),
        }
    }

    fn symmetric_algorithm(&self, cipher: SymmetricAlgorithm) -> anyhow::Result<()> {
        Ok(self.check_cipher(cipher)?)
    }

    fn aead_algorithm(&self, mode: AEADAlgorithm) -> anyhow::Result<()> {
        self.standard.aead_algorithm(mode)
    }

    fn packet(&self, packet: &Packet) -> anyhow::Result<()> {
        // Each signature is judged by itself, so that one of an unknown version does not hide a good one.
        // What is not critical is ignored.
        if packet.tag() == Tag::Signature || !packet.tag().is_critical() {
            Ok(())
        } else {
            self.standard.packet(packet)
        }
    }

    fn s2k(&self, s2k: &S2K, context: S2KContext) -> anyhow::Result<()> {
        match *s2k {
            S2K::Argon2 { t, m, .. } => Ok(self.spend_on_argon2(t, m)?),
            _ => self.standard.s2k(s2k, context),
        }
    }
}
