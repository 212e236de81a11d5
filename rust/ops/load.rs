//! `loadKeys` and `loadCerts`. The host keeps what they write, and gives each later call the part that it needs.

use sequoia_openpgp::KeyID;
use sequoia_openpgp::cert::amalgamation::key::PrimaryKey;
use sequoia_openpgp::serialize::MarshalInto;
use serde::{Deserialize, Serialize};

use crate::input::Expect;
use crate::io::callback::InputsOrCallback;
use crate::io::pieces::{Pieces, Span};
use crate::io::{Input, Sink};
use crate::keys::certificate::Certificate;
use crate::keys::held::{HeldKeyOffer, Offered};
use crate::keys::key_pair::{self, Unlocked};
use crate::keys::keyring::Keyring;
use crate::keys::secrets::{SecretState, Unlocker};
use crate::keys::usability::{self, AnyKey};
use crate::{Code, Context, Error, Reason, Result};

/// One certificate, with all its copies and revocations merged.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct LoadedPart {
    pub labels: Vec<String>,
    /// None if it cannot be read.
    pub key_ids: Vec<String>,
    pub cert: Span,
    /// With its secrets, each as locked as it was.
    pub key: Span,
    pub ready: Vec<ReadyKey>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub enum ReadyKey {
    Unlocked { fingerprint: String, secret: Span, password: Span },
    Held { fingerprint: String, fd: u32 },
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct LoadCerts {
    pub certs: Vec<Input>,
}

impl LoadCerts {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<Vec<LoadedPart>> {
        let (mut pieces, mut loaded) = (Pieces::new(sink), Vec::new());
        for part in Keyring::read(self.certs, Expect::Certificates, &context.limits)?.split()? {
            let (cert, key_ids) = (pieces.add(&part.packets)?, part.key_ids.iter().map(KeyID::to_hex).collect());
            loaded.push(LoadedPart { labels: part.labels, key_ids, cert, key: cert, ready: Vec::new() });
        }
        Ok(loaded)
    }
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct LoadKeys {
    pub keys: Vec<Input>,
    pub key_passwords: InputsOrCallback,
    pub held: Vec<HeldKeyOffer>,
}

/// Anyone can add a subkey with the same public half, but with no self-signature to say what it is for.
fn is_held_by(key: &AnyKey, offer: &Offered) -> bool {
    (key.primary() || key.self_signatures().next().is_some())
        && offer.serves_as(key.key(), usability::stated_flags(key))
}

impl LoadKeys {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<Vec<LoadedPart>> {
        let offers = self.held.into_iter().map(HeldKeyOffer::read).collect::<Result<Vec<_>>>()?;
        let keyring = Keyring::read(self.keys, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_any_without_owner()?;
        let certificates = keyring.all()?;
        let holds = |certificate: &Certificate, offer| certificate.cert.keys().any(|key| is_held_by(&key, offer));
        if let Some(offer) = offers.iter().find(|offer| !certificates.iter().any(|one| holds(one, offer))) {
            let message = "no key in the certificates has this public half, and a use for its functions";
            return Err(Error::bad_data(Reason::HeldKeyUnmatched, message).labelled(&offer.channel.label));
        }
        if let Some(cert) =
            certificates.iter().find(|one| !one.is_key() && !offers.iter().any(|offer| holds(one, offer)))
        {
            return Err(cert.blame(Expect::Keys.but_found("a certificate, with neither a secret nor a held key")));
        }

        let (mut unlocker, mut pieces) = (Unlocker::new(self.key_passwords, context)?, Pieces::new(sink));
        let load = |certificate: Certificate| {
            let mut ready = Vec::new();
            for key in certificate.cert.keys() {
                let fingerprint = key.key().fingerprint().to_hex();
                if let Some(offer) = offers.iter().find(|offer| is_held_by(&key, offer)) {
                    ready.push(ReadyKey::Held { fingerprint, fd: offer.channel.fd });
                } else if let Some(state) = usable_secret(&certificate, &key) {
                    let unlocked = unlocker.require(&certificate, key.key(), Code::KeyIsProtected)?;
                    // Whoever stores a locked key can change its public half, and learn the secret from what it signs.
                    if matches!(&unlocked, Unlocked::Secret(key, _) if !key_pair::halves_match(key.clone())) {
                        return Err(certificate.blame(key_pair::mismatch(key.key())));
                    }
                    if state != SecretState::Unlocked {
                        ready.push(keep(fingerprint, unlocked, &mut pieces)?);
                    }
                }
            }
            Ok(LoadedPart {
                key_ids: certificate.cert.keys().map(|key| key.key().keyid().to_hex()).collect(),
                key: pieces.add(&certificate.packets()?)?,
                cert: pieces.add(&certificate.public_packets()?)?,
                labels: certificate.labels,
                ready,
            })
        };
        certificates.into_iter().map(load).collect()
    }
}

/// `Stub` where an earlier handle has the secret. One that could never be used is left to the call that needs it.
fn usable_secret(certificate: &Certificate, key: &AnyKey) -> Option<SecretState> {
    let state = certificate.with_its_secret(key.key()).ok().and_then(|key| SecretState::of(&key));
    let is_at_hand = matches!(state, Some(SecretState::Locked | SecretState::Unlocked));
    match certificate.loaded_key(key.key()) {
        Some(_) => Some(SecretState::Stub),
        None => state.filter(|_| is_at_hand && usability::check_support(key.key()).is_ok()),
    }
}

fn keep(fingerprint: String, unlocked: Unlocked, pieces: &mut Pieces) -> Result<ReadyKey> {
    let password = unlocked.password()?.map_or(Vec::new(), |password| password.map(|bytes| bytes.to_vec()));
    Ok(match unlocked {
        Unlocked::Held(key) => ReadyKey::Held { fingerprint, fd: key.channel.fd },
        Unlocked::Secret(key, _) => {
            ReadyKey::Unlocked { fingerprint, secret: pieces.add(&key.to_vec()?)?, password: pieces.add(&password)? }
        }
    })
}
