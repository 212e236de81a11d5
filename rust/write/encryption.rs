//! The encryption layer: who can open a message, and in which format.

use std::ops::Range;

use sequoia_openpgp::Fingerprint;
use sequoia_openpgp::crypto::{self, Password};
use sequoia_openpgp::serialize::stream::{Encryptor, Message, Recipient};
use sequoia_openpgp::types::{AEADAlgorithm, Features, PublicKeyAlgorithm, SymmetricAlgorithm};
use serde::Deserialize;

use super::choose::{self, RecipientCert};
use super::gcm;
use super::subkeys::NamedSubkeys;
use crate::base::limits::Limit;
use crate::base::names;
use crate::input::password;
use crate::input::session_key::SessionKey;
use crate::io::{Input, Sink};
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::usage::Usage;
use crate::keys::edit::profile;
use crate::{Code, Context, Error, Reason, Result};

/// The numbers of AES, Twofish and Camellia. Of those, Sequoia has GCM for AES only.
const CIPHERS: Range<u8> = 7..14;
const GCM_CIPHERS: Range<u8> = 7..10;

/// Which of a certificate's encryption keys to use.
#[derive(Clone, Copy, Default, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    Storage,
    Communications,
    #[default]
    Any,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct EncryptionOptions {
    pub certs: Vec<Input>,
    pub passwords: Vec<Input>,
    pub profile: Option<String>,
    pub purpose: Option<Purpose>,
    pub hide_recipients: bool,
    pub session_key: Option<Input>,
    pub cipher: Option<String>,
    pub aead: Option<String>,
}

pub struct Encryption {
    recipients: Vec<RecipientCert>,
    passwords: Vec<Password>,
    hide_recipients: bool,
    aead: Option<AEADAlgorithm>,
    argon2: bool,
    pub session_key: SessionKey,
}

impl Encryption {
    pub fn prepare(options: EncryptionOptions, named: &mut NamedSubkeys, context: &Context) -> Result<Self> {
        let prefers_rfc9580 = profile::choose(profile::ENCRYPT, options.profile.as_deref())?;
        if options.certs.is_empty() && options.passwords.is_empty() && options.session_key.is_none() {
            return Err(Error::missing("encrypting needs at least one certificate or password"));
        }
        let limits = &context.limits;
        let passwords = options.passwords.into_iter().map(|input| password::for_setting(input, limits));
        let passwords = passwords.collect::<Result<Vec<_>>>()?;
        let usage = match options.purpose.unwrap_or_default() {
            Purpose::Storage => Usage::EncryptForStorage,
            Purpose::Communications => Usage::EncryptForCommunications,
            Purpose::Any => Usage::Encrypt,
        };
        let recipients = choose::recipients(options.certs, usage, named, context)?;
        limits.check(Limit::Recipients, (keys_of(&recipients).count() + passwords.len()) as u64)?;

        let all_read_aead =
            if recipients.is_empty() { prefers_rfc9580 } else { recipients.iter().all(|to| to.reads_aead) };
        let aead = match options.aead.as_deref() {
            None => all_read_aead.then_some(AEADAlgorithm::OCB),
            Some("none") => None,
            Some(name) => Some(names::choose(names::AEAD_MODES, "aead, unless none,", name, |_| true)?),
        };
        if aead.is_none() && keys_of(&recipients).any(|key| key.pk_algo() == PublicKeyAlgorithm::MLKEM1024_X448) {
            let message =
                "an ML-KEM-1024 key needs AEAD, which another recipient cannot read; send them separate messages";
            return Err(Error::new(Code::CertCannotEncrypt, Reason::IncompatibleOptions, message));
        }

        let given = options.session_key.map(|input| SessionKey::read(input, limits)).transpose()?;
        let usual = if recipients.iter().all(|to| to.reads_aes256) {
            SymmetricAlgorithm::AES256
        } else {
            SymmetricAlgorithm::AES128
        };
        let name = options.cipher.unwrap_or_else(|| names::cipher(given.as_ref().map_or(usual, |key| key.cipher)));
        let is_fit = |number| if aead == Some(AEADAlgorithm::GCM) { GCM_CIPHERS } else { CIPHERS }.contains(&number);
        let cipher: SymmetricAlgorithm = names::choose(names::CIPHERS, "cipher", &name, is_fit)?;
        let session_key = match given {
            Some(key) if key.cipher != cipher => {
                return Err(Error::incompatible("the session key is for another cipher"));
            }
            Some(key) => key,
            None => SessionKey { cipher, key: crypto::SessionKey::new(cipher.key_size()?)? },
        };
        // Every reader has OCB, but only GCM is fast in a browser. Nothing says what the holder of a password has.
        let all_prefer_gcm =
            || !recipients.is_empty() && passwords.is_empty() && recipients.iter().all(|to| to.prefers_gcm(cipher));
        let is_ours_to_choose = options.aead.is_none() && GCM_CIPHERS.contains(&cipher.into());
        let aead = aead.map(|mode| if is_ours_to_choose && all_prefer_gcm() { AEADAlgorithm::GCM } else { mode });
        let argon2 = prefers_rfc9580 && aead.is_some();
        Ok(Self { recipients, passwords, hide_recipients: options.hide_recipients, aead, argon2, session_key })
    }

    /// Those whom the signatures inside may name.
    pub fn open_recipients(&self) -> Vec<Fingerprint> {
        self.recipients.iter().filter(|_| !self.hide_recipients).map(|to| to.fingerprint.clone()).collect()
    }

    /// Encrypts what `write` writes. The message gets its end only if that succeeds.
    pub fn around(&self, sink: &mut Sink, write: &mut dyn FnMut(&mut Sink) -> Result<()>) -> Result<()> {
        if self.aead == Some(AEADAlgorithm::GCM) {
            let mut container = self.begin_gcm(sink).map_err(unusable_key)?;
            write(&mut container)?;
            Ok(container.finalize()?.finalize()?)
        } else {
            let mut container = self.begin(sink).map_err(unusable_key)?;
            write(&mut container)?;
            Ok(container.finalize()?)
        }
    }

    fn begin<'a>(&'a self, sink: &'a mut Sink) -> anyhow::Result<Message<'a>> {
        // No features, or Sequoia would choose the format again.
        let recipients = keys_of(&self.recipients)
            .map(|key| Recipient::new(Features::empty(), (!self.hide_recipients).then(|| key.key_handle()), key));
        let SessionKey { cipher, key } = self.session_key.clone();
        let mut encryptor =
            sha1collisiondetection::on_secret_input(|| Encryptor::with_session_key(Message::new(sink), cipher, key))?
                .add_recipients(recipients)
                .add_passwords(self.passwords.iter().cloned());
        if let Some(mode) = self.aead {
            encryptor = encryptor.aead_algo(mode);
        }
        if self.argon2 {
            encryptor = encryptor.s2k(password::derivation(true)?);
        }
        encryptor.build()
    }

    fn begin_gcm<'a>(&self, sink: &'a mut Sink) -> anyhow::Result<gcm::ChunkWriter<'a>> {
        for key in keys_of(&self.recipients) {
            gcm::for_recipient(&self.session_key, key, self.hide_recipients, sink)?;
        }
        for password in &self.passwords {
            gcm::for_password(&self.session_key, password, password::derivation(self.argon2)?, sink)?;
        }
        gcm::begin(&self.session_key, sink)
    }
}

fn keys_of(recipients: &[RecipientCert]) -> impl Iterator<Item = &PublicKey> {
    recipients.iter().flat_map(|recipient| &recipient.keys)
}

fn unusable_key(error: anyhow::Error) -> Error {
    match error.downcast_ref::<std::io::Error>() {
        Some(_) => error.into(),
        None => Error::new(
            Code::CertCannotEncrypt,
            Reason::MalformedPacket,
            format!("a recipient's key is unusable: {error}"),
        ),
    }
}
