//! Locking and unlocking secret keys.

use sequoia_openpgp::crypto::Password;
use sequoia_openpgp::packet::Key;
use sequoia_openpgp::packet::key::SecretKeyMaterial;
use sequoia_openpgp::packet::key::{KeyRole, SecretParts};
use sequoia_openpgp::types::{AEADAlgorithm, SymmetricAlgorithm};

use super::key_pair::Unlocked;
use super::stored::{self, SecretState};
use crate::base::allow::Allow;
use crate::base::policy::CallPolicy;
use crate::base::terms::Term;
use crate::input::password::{self, Passwords};
use crate::io::callback::InputsOrCallback;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::problem::Problem;
use crate::{Code, Context, Error, Reason, Result};

/// Refuses a `key` that has its secret with it, if that is locked with Blowfish. The other legacy ciphers need no
/// switch here, as version 0.1.0 opened them.
pub fn legacy_lock(certificate: &Certificate, key: &PublicKey, policy: &CallPolicy) -> Option<Error> {
    let Some(SecretKeyMaterial::Encrypted(locked)) = key.optional_secret() else { return None };
    let is_refused = locked.algo() == SymmetricAlgorithm::Blowfish && !policy.allows(Allow::LegacyCiphers);
    (is_refused && SecretState::in_use(certificate, key) == SecretState::Locked).then(|| {
        let problem = Problem::new(key, Reason::KeyLocked, "is locked with the legacy cipher blowfish");
        certificate.refuse(Code::KeyIsProtected, problem.lifted_by(Allow::LegacyCiphers))
    })
}

/// Whether the caller's callback may be used.
#[derive(Clone, Copy, PartialEq)]
pub enum Asking {
    No,
    Yes,
}

pub struct Unlocker<'a> {
    passwords: Passwords,
    /// Where the caller gives them.
    pub option: Term,
    context: &'a Context,
}

impl<'a> Unlocker<'a> {
    pub fn new(passwords: InputsOrCallback, context: &'a Context) -> Result<Self> {
        Ok(Self { passwords: Passwords::read(passwords, &context.limits)?, option: Term::KeyPasswords, context })
    }

    /// The refusal of a key on which every attempt has failed.
    pub fn stays_locked(&self, certificate: &Certificate, key: &PublicKey) -> Error {
        legacy_lock(certificate, key, &self.context.policy).unwrap_or_else(|| {
            let predicate = match self.passwords.were_given {
                true => "is locked, and the password is wrong; give the right one in ",
                false => "is locked, and no password was given for it; give it in ",
            };
            let mut error = certificate.refuse(Code::KeyIsProtected, Problem::new(key, Reason::KeyLocked, predicate));
            error.password_tried = Some(self.passwords.were_given);
            error.then(self.option)
        })
    }

    /// For a key that the work cannot do without. `code` is the failure if its secret is not there at all.
    pub fn require(&mut self, certificate: &Certificate, key: &PublicKey, code: Code) -> Result<Unlocked> {
        let key = &stored::for_use(certificate, key).map_err(|problem| certificate.refuse(Code::BadData, problem))?;
        if SecretState::in_use(certificate, key) == SecretState::Stub {
            return Err(certificate.refuse(code, stored::missing(key)));
        }
        for asking in [Asking::No, Asking::Yes] {
            if let Some(unlocked) = self.attempt(certificate, key, asking).map_err(|error| certificate.blame(error))? {
                return Ok(unlocked);
            }
        }
        Err(self.stays_locked(certificate, key))
    }

    /// Tries either the passwords at hand or the callback, on a `key` that has its secret with it.
    pub fn attempt(&mut self, certificate: &Certificate, key: &PublicKey, asking: Asking) -> Result<Option<Unlocked>> {
        if let Some(loaded) = certificate.loaded_key(key) {
            return Ok(Some(Unlocked::loaded(key, loaded)));
        }
        let secret = key.parts_as_secret()?;
        if secret.has_unencrypted_secret() {
            return Ok(Some(Unlocked::Secret(secret.clone(), None)));
        }
        if legacy_lock(certificate, key, &self.context.policy).is_some() {
            return Ok(None);
        }
        let mut open = |password: &Password| {
            sop_host::pace::pause();
            let (public, locked) = secret.clone().take_secret();
            // Its only hashes are of the password, and of the secret for its checksum.
            let unlock = || locked.decrypt_with_policy(&public, password, &self.context.policy);
            match sha1collisiondetection::on_secret_input(unlock) {
                Ok(open) => Ok(Some(Unlocked::Secret(public.add_secret(open).0, Some(password.clone())))),
                Err(error) => Error::within(&error).map_or(Ok(None), Err),
            }
        };
        match asking {
            Asking::No => self.passwords.try_known(&mut open),
            Asking::Yes => {
                let names = (certificate.fingerprint(), key.fingerprint().to_hex());
                let opened = self.passwords.try_asking(Some(names), &mut open)?;
                // Some programs lock a key with the empty password. That comes last, as it is rare and each try is
                // slow, and a limit that it passes is no fault of the caller's.
                Ok(opened.or_else(|| open(&"".into()).ok().flatten()))
            }
        }
    }
}

/// Version 6 keys get Argon2 and AEAD; version 4 keys get what GnuPG reads. The key's role must be set.
pub fn lock<R: KeyRole>(key: Key<SecretParts, R>, password: Option<&Password>) -> Result<Key<SecretParts, R>> {
    let Some(password) = password else { return Ok(key) };
    let aead = (key.version() == 6).then_some(AEADAlgorithm::OCB);
    let s2k = password::derivation(aead.is_some())?;
    sop_host::pace::pause();
    let (public, secret) = key.take_secret();
    // Detecting collisions takes a time that depends on the input, which for the checksum is the secret.
    let lock = || secret.encrypt_with(&public, s2k, SymmetricAlgorithm::AES256, aead, password);
    let secret = sha1collisiondetection::on_secret_input(lock)?;
    Ok(public.add_secret(secret).0)
}
