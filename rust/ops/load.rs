//! `loadKeys` and `loadCerts`. The host keeps what they write, and gives each later call the part that it needs.

use std::collections::HashSet;

use sequoia_openpgp::serialize::MarshalInto;
use serde::{Deserialize, Serialize};

use crate::input::Expect;
use crate::io::callback::InputsOrCallback;
use crate::io::pieces::{Pieces, Span};
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::history::History;
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::material;
use crate::keys::cert::problem::Problem;
use crate::keys::keyring::copies::{self, Copies};
use crate::keys::keyring::inputs::Keyring;
use crate::keys::secret::held::{HeldKeyOffer, Offered};
use crate::keys::secret::in_module::Exported;
use crate::keys::secret::key_pair::{self, Unlocked};
use crate::keys::secret::own::mismatch;
use crate::keys::secret::stored::{self, SecretState};
use crate::keys::secret::unlock::{Asking, Unlocker};
use crate::{Code, Context, Error, Reason, Result};

/// One certificate, with all its copies and revocations merged.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct LoadedPart {
    pub fingerprint: String,
    pub labels: Vec<String>,
    /// None if it cannot be read.
    pub key_ids: Vec<String>,
    pub cert: Span,
    /// With its secrets, each as locked as it was.
    pub key: Span,
    pub ready: Vec<ReadyKey>,
}

impl LoadedPart {
    fn new(copies: Copies, cert: Span, key: Span, ready: Vec<ReadyKey>) -> Self {
        let key_ids =
            copies.key_ids().filter(|_| copies.ensure_known().is_ok()).map(|key_id| key_id.to_hex()).collect();
        Self { fingerprint: copies.name().fingerprint.clone(), labels: copies.labels(), key_ids, cert, key, ready }
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub enum ReadyKey {
    Unlocked { fingerprint: String, secret: Span, exported: Span, password: Span },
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
        let keyring = Keyring::read(self.certs, Expect::Certificates, &context.limits)?;
        keyring.refuse_any_without_owner()?;
        for copies in copies::each(&keyring) {
            let cert = pieces.add(&copies.together()?)?;
            loaded.push(LoadedPart::new(copies, cert, cert, Vec::new()));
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
fn is_held_by(key: &History, offer: &Offered) -> bool {
    key.is_owners() && key.bundle.key.as_ref().is_some_and(|public| offer.serves_as(public, key.stated_usage()))
}

fn holds(certificate: &Certificate, offer: &Offered) -> bool {
    History::keys(certificate).any(|key| is_held_by(&key, offer))
}

/// The keys in a keyring. The other certificates, such as those of contacts in a backup, are left out.
fn keys_in<'a>(keyring: &'a Keyring, offers: &[Offered]) -> Result<Vec<(Copies<'a>, Certificate)>> {
    let (mut keys, mut others) = (Vec::new(), Vec::new());
    for copies in copies::each(keyring) {
        let is_held = |certificate: &Certificate| offers.iter().any(|offer| holds(certificate, offer));
        let key = match copies.is_key() {
            true => Some(copies.read()?),
            false => (!offers.is_empty()).then(|| copies.read().ok()).flatten().filter(is_held),
        };
        match key {
            Some(key) => keys.push((copies, key)),
            None => others.push(copies),
        }
    }
    if let Some(offer) = offers.iter().find(|offer| !keys.iter().any(|(_, key)| holds(key, offer))) {
        let message = "no key in the certificates has this public half, and a use for its functions";
        return Err(Error::bad_data(Reason::HeldKeyUnmatched, message).labelled(&offer.channel.label));
    }
    let with_a_key: HashSet<_> = keys.iter().flat_map(|(copies, _)| copies.files()).collect();
    for copies in others {
        if !copies.files().all(|file| with_a_key.contains(&file)) {
            return Err(copies.blame(Expect::Keys.but_found("a certificate, with neither a secret nor a held key")));
        }
        copies.refuse_revocations_without_owner()?;
    }
    Ok(keys)
}

/// The refusal of a key that has no secret but those which we cannot even read, and so cannot try a password on.
fn cannot_be_tried(certificate: &Certificate) -> Option<Error> {
    let secrets = || certificate.packets.secrets.iter().map(|(key, copies)| (key, &copies[0]));
    let is_open = |(key, body): (_, &Vec<u8>)| {
        stored::parse(key, body).as_ref().and_then(SecretState::of) == Some(SecretState::Unlocked)
    };
    let foreign = secrets().filter(|(key, body)| key.key_name().version == 5 && !stored::is_version_5_stub(key, body));
    let key = foreign.map(|(key, _)| key).chain(certificate.packets.inseparable()).next()?;
    (!secrets().any(is_open)).then(|| certificate.refuse(Code::UnsupportedAsymmetricAlgo, Problem::unreadable(key)))
}

/// Unlocks the secrets of one call, and writes them for the host to keep.
struct Loader<'a, 'b, 'c> {
    unlocker: Unlocker<'a>,
    pieces: Pieces<'b, 'c>,
    /// Whether a password has proved right.
    has_unlocked: bool,
}

impl LoadKeys {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<Vec<LoadedPart>> {
        let offers = self.held.into_iter().map(HeldKeyOffer::read).collect::<Result<Vec<_>>>()?;
        let keyring = Keyring::read(self.keys, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_any_without_owner()?;
        let keys = keys_in(&keyring, &offers)?;
        let unlocker = Unlocker::new(self.key_passwords, context)?;
        let mut loader = Loader { unlocker, pieces: Pieces::new(sink), has_unlocked: false };
        let (mut parts, mut unusable) = (Vec::new(), Vec::new());
        for (copies, certificate) in &keys {
            let mut ready = Vec::new();
            for key in History::keys(certificate) {
                let Some(public) = &key.bundle.key else { continue };
                if let Some(offer) = offers.iter().find(|offer| is_held_by(&key, offer)) {
                    ready.push(ReadyKey::Held { fingerprint: public.fingerprint().to_hex(), fd: offer.channel.fd });
                } else if let Ok(own) = stored::with_its_secret(certificate, public) {
                    match material::check_support(public) {
                        Ok(()) => ready.extend(loader.usable(certificate, &own)?),
                        Err(_) => unusable.push((parts.len(), certificate, own)),
                    }
                }
            }
            let key = loader.pieces.add(&certificate.to_bytes()?)?;
            parts.push(LoadedPart::new(*copies, loader.pieces.add(&certificate.packets.public_bytes()?)?, key, ready));
        }

        // A secret that we cannot use need not open. If it is the only kind that is locked, one must, or else any
        // password would pass for the right one.
        unusable.retain(|(_, _, key)| SecretState::of(key) == Some(SecretState::Locked));
        for (part, certificate, key) in &unusable {
            parts[*part].ready.extend(loader.unusable(certificate, key)?);
        }
        let shut = || match unusable.first() {
            Some((_, certificate, key)) => Some(loader.unlocker.stays_locked(certificate, key)),
            None => keys.iter().find_map(|(_, certificate)| cannot_be_tried(certificate)),
        };
        (!loader.has_unlocked).then(shut).flatten().map_or(Ok(parts), Err)
    }
}

impl Loader<'_, '_, '_> {
    /// `None` if its packet has no secret.
    fn usable(&mut self, certificate: &Certificate, key: &PublicKey) -> Result<Option<ReadyKey>> {
        if SecretState::in_use(certificate, key) == SecretState::Stub {
            return Ok(None);
        }
        let unlocked = self.unlocker.require(certificate, key, Code::KeyIsProtected)?;
        // Whoever stores a locked key can change its public half, and learn the secret from what it signs.
        let matched = |secret| key_pair::matched(&secret).ok_or_else(|| certificate.blame(mismatch(key)));
        let exported = unlocked.secret()?.map(matched).transpose()?.and_then(|secret| secret.export());
        self.keep(unlocked, exported).map(Some)
    }

    /// It is kept so that the handle's password can be changed. Nobody is asked once any password has proved right.
    fn unusable(&mut self, certificate: &Certificate, key: &PublicKey) -> Result<Option<ReadyKey>> {
        let mut unlocked = self.unlocker.attempt(certificate, key, Asking::No).ok().flatten();
        if unlocked.is_none() && !self.has_unlocked {
            unlocked = self.unlocker.attempt(certificate, key, Asking::Yes)?;
        }
        unlocked.map(|unlocked| self.keep(unlocked, None)).transpose()
    }

    fn keep(&mut self, unlocked: Unlocked, exported: Option<Exported>) -> Result<ReadyKey> {
        let fingerprint = unlocked.public().fingerprint().to_hex();
        if let Unlocked::Held(key) = unlocked {
            return Ok(ReadyKey::Held { fingerprint, fd: key.channel.fd });
        }
        let password = unlocked.password()?.map(|password| password.map(|bytes| [&[1], &bytes[..]].concat()));
        self.has_unlocked |= password.is_some();
        let secret = unlocked.secret()?.map(|secret| secret.to_vec()).transpose()?;
        let mut add = |bytes: Option<Vec<u8>>| self.pieces.add(&bytes.unwrap_or_default());
        Ok(ReadyKey::Unlocked {
            fingerprint,
            secret: add(secret)?,
            exported: add(exported.map(|it| it.0))?,
            password: add(password)?,
        })
    }
}
