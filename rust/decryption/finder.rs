//! Finds the session key of a message, by the cheapest way first.

use std::collections::{HashMap, HashSet};

use sequoia_openpgp::crypto::{self, Password};
use sequoia_openpgp::packet::PKESK;
use sequoia_openpgp::types::SymmetricAlgorithm;
use sequoia_openpgp::{Cert, KeyID};
use serde::Deserialize;

use super::session_key_packets::{Candidate, SessionKeyPackets};
use crate::base::limits::Limit;
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::input::Expect;
use crate::input::password::Passwords;
use crate::input::session_key::SessionKey;
use crate::io::Input;
use crate::io::callback::{self, Callback, InputsOrCallback, Question, SessionKeyRequest};
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::history::History;
use crate::keys::cert::key_packet::PublicKey;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::keyring::copies::{self, Copies};
use crate::keys::keyring::inputs::Keyring;
use crate::keys::secret::stored::{self, SecretState};
use crate::keys::secret::unlock::{self, Asking, Unlocker};
use crate::{Code, Context, Error, Reason, Result};

/// Everything that might open a message.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Secrets {
    pub keys: InputsOrCallback,
    pub key_passwords: InputsOrCallback,
    pub passwords: InputsOrCallback,
    pub session_keys: InputsOrCallback,
}

impl Secrets {
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.passwords.is_empty() && self.session_keys.is_empty()
    }
}

pub struct Opened {
    pub session_key: SessionKey,
    /// The certificate whose key it was, if it was a key.
    pub reader: Option<Cert>,
}

/// Says whether a session key fits the container. If it does, the container is now open.
pub type Fits<'a> = &'a mut dyn FnMut(SymmetricAlgorithm, &crypto::SessionKey) -> bool;

pub struct SessionKeyFinder<'a> {
    context: &'a Context,
    session_keys: Vec<SessionKey>,
    session_key_callback: Option<Callback>,
    keyring: Keyring,
    key_callback: Option<Callback>,
    unlocker: Unlocker<'a>,
    passwords: Passwords,
}

/// The state of one search.
struct Search<'a> {
    context: &'a Context,
    key_packets: &'a SessionKeyPackets,
    /// The cipher, if the container names it.
    cipher: Option<SymmetricAlgorithm>,
    fits: Fits<'a>,
    derivations: u64,
    /// Whether a secret has been put to use on the message.
    has_tried: bool,
    /// What stood in the way of a key or password that might have fitted.
    obstacles: Vec<Error>,
}

/// A key of ours, and the packets that may be for it.
struct KeyCandidate<'a> {
    certificate: &'a Certificate,
    /// With its secret.
    key: PublicKey,
    packets: Vec<&'a PKESK>,
    is_named: bool,
    is_spent: bool,
}

fn read_session_keys(inputs: Vec<Input>, context: &Context) -> Result<Vec<SessionKey>> {
    inputs.into_iter().map(|input| SessionKey::read(input, &context.limits)).collect()
}

impl<'a> SessionKeyFinder<'a> {
    pub fn new(
        Secrets { keys, key_passwords, passwords, session_keys }: Secrets,
        context: &'a Context,
    ) -> Result<Self> {
        Ok(Self {
            context,
            session_keys: read_session_keys(session_keys.given, context)?,
            session_key_callback: session_keys.callback,
            keyring: Keyring::read(keys.given, Expect::Keys, &context.limits)?,
            key_callback: keys.callback,
            unlocker: Unlocker::new(key_passwords, context)?,
            passwords: Passwords::read(passwords, &context.limits)?,
        })
    }

    pub fn open(
        &mut self,
        key_packets: &SessionKeyPackets,
        cipher: Option<SymmetricAlgorithm>,
        fits: Fits,
    ) -> Result<Opened> {
        let mut search = Search {
            context: self.context,
            key_packets,
            cipher,
            fits,
            derivations: 0,
            has_tried: false,
            obstacles: Vec::new(),
        };
        let Some(opened) = self.search(&mut search).map_err(Error::independent_of_plaintext)? else {
            let rank = |error: &Error| {
                [Code::UnspecifiedFailure, Code::KeyIsProtected].iter().position(|code| *code == error.code)
            };
            // A sender can plant an obstacle, and would learn from hearing of it that Sequoia's quick check failed.
            search.obstacles.retain(|error| !search.has_tried || rank(error).is_some());
            let first = search.obstacles.iter().min_by_key(|error| rank(error).unwrap_or(2)).cloned();
            let told =
                first.map(|first| first.or_any_liftable(search.obstacles.into_iter()).independent_of_plaintext());
            return Err(told.unwrap_or_else(|| Error::bad_data(Reason::WrongKeyOrDamaged, "no session key fits")));
        };
        self.context.policy.check_cipher(opened.session_key.cipher)?;
        Ok(opened)
    }

    /// Nobody is asked for a password until everything that was given has failed.
    fn search(&mut self, search: &mut Search) -> Result<Option<Opened>> {
        let key_packets = search.key_packets;
        if let Some(opened) = search.try_session_keys(&self.session_keys) {
            return Ok(Some(opened));
        }
        if let Some(callback) = &self.session_key_callback {
            let request = SessionKeyRequest { id: key_packets.digest()?, recipients: key_packets.recipient_names() };
            let cached = read_session_keys(callback(Question::SessionKey(request))?, self.context)?;
            if let Some(opened) = search.try_session_keys(&cached) {
                return Ok(Some(opened));
            }
        }

        let mut certificates = Vec::new();
        if !key_packets.recipients.is_empty() {
            let found = callback::ask(&self.key_callback, || Question::Handles(key_packets.recipient_names()))?;
            self.keyring.add(found, Expect::Keys)?;
            // A hidden recipient may be any key.
            let named: Option<HashSet<_>> =
                key_packets.recipients.iter().map(|to| to.recipient().map(KeyID::from)).collect();
            let may_open = |copies: &Copies| named.as_ref().is_none_or(|named| copies.has_key_among(named));
            let read = copies::each(&self.keyring).filter(may_open).map(Copies::read);
            let (readable, unreadable): (Vec<_>, Vec<_>) = read.partition(Result::is_ok);
            certificates.extend(readable.into_iter().flatten());
            let unreadable = unreadable.into_iter().filter_map(Result::err).chain(copies::first_unknown(&self.keyring));
            search.obstacles.extend(unreadable.filter(|_| certificates.is_empty()));
        }
        let mut candidates = search.candidates(&certificates);
        for asking in [Asking::No, Asking::Yes] {
            for candidate in candidates.iter_mut().filter(|candidate| !candidate.is_spent) {
                if let Some(opened) = search.try_key(candidate, &mut self.unlocker, asking)? {
                    return Ok(Some(opened));
                }
            }
            let attempt = &mut |password: &Password| search.try_password(password);
            let opened = match asking {
                _ if key_packets.passwords.is_empty() => None,
                Asking::No => self.passwords.try_known(attempt)?,
                Asking::Yes => self.passwords.try_asking(None, attempt)?,
            };
            if opened.is_some() {
                return Ok(opened);
            }
        }
        let locked = candidates.iter().filter(|candidate| !candidate.is_spent);
        search.obstacles.extend(locked.map(|locked| self.unlocker.stays_locked(locked.certificate, &locked.key)));
        Ok(None)
    }
}

impl Search<'_> {
    fn try_candidate(&mut self, (cipher, key): Candidate, reader: Option<&Cert>) -> Option<Opened> {
        let cipher = self.cipher.or(cipher).filter(|cipher| cipher.key_size().is_ok_and(|size| size == key.len()))?;
        // The only hash that opening a container makes is its MDC's.
        let fits = sha1collisiondetection::on_secret_input(|| (self.fits)(cipher, &key));
        fits.then(|| Opened { session_key: SessionKey { cipher, key }, reader: reader.cloned() })
    }

    fn try_session_keys(&mut self, keys: &[SessionKey]) -> Option<Opened> {
        keys.iter().find_map(|key| self.try_candidate((Some(key.cipher), key.key.clone()), None))
    }

    fn try_password(&mut self, password: &Password) -> Result<Option<Opened>> {
        for slot in &self.key_packets.passwords {
            // Unlike the other legacy ciphers, Blowfish needs its switch even to unwrap a session key.
            let wrapping = slot.facts().map(|(_, cipher, _)| cipher).filter(|&it| it == SymmetricAlgorithm::Blowfish);
            if let Some(Err(refusal)) = wrapping.map(|cipher| self.context.policy.check_cipher(cipher)) {
                self.obstacles.push(refusal);
                continue;
            }
            self.has_tried = true;
            self.derivations += 1;
            self.context.limits.check(Limit::Derivations, self.derivations)?;
            sop_host::pace::pause();
            match slot.open(password, &self.context.policy).map(|candidate| self.try_candidate(candidate, None)) {
                Ok(Some(opened)) => return Ok(Some(opened)),
                Ok(None) => {}
                // One slot may be past a limit while another is not.
                Err(error) => self.obstacles.extend(Error::within(&error)),
            }
        }
        Ok(None)
    }

    /// Unlocked keys come first, and named recipients before hidden ones.
    fn candidates<'m>(&mut self, certificates: &'m [Certificate]) -> Vec<KeyCandidate<'m>>
    where
        Self: 'm,
    {
        let (mut candidates, now) = (Vec::new(), self.context.now());
        let (mut by_name, mut hidden) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        for packet in &self.key_packets.recipients {
            match packet.recipient() {
                Some(recipient) => by_name.entry(recipient.to_hex()).or_default().push(packet),
                None => hidden.push(packet),
            }
        }
        for key in certificates.iter().flat_map(History::keys) {
            let (certificate, name) = (key.certificate, key.component().key_name());
            let names = [Some(name.fingerprint), name.key_id.as_ref().map(KeyID::to_hex)];
            let mut packets: Vec<_> =
                names.iter().flatten().filter_map(|name| by_name.get(name)).flatten().copied().collect();
            let is_named = !packets.is_empty();
            packets.extend(hidden.iter().filter(|packet| Some(packet.pk_algo()) == name.algorithm));
            if packets.is_empty() {
                continue;
            }
            let refuse = |problem| certificate.refuse(Code::CannotDecrypt, problem);
            let judge = |policy: &CallPolicy| match Self::check(&key, policy, now) {
                Ok(key) => unlock::legacy_lock(certificate, &key, policy),
                Err(problem) => Some(refuse(problem)),
            };
            let policy = &self.context.policy;
            match Self::check(&key, policy, now) {
                Ok(key) => candidates.push(KeyCandidate { certificate, key, packets, is_named, is_spent: false }),
                Err(problem) if is_named => self.obstacles.push(refuse(problem).with_all_switches(policy, &judge)),
                Err(_) => {}
            }
        }
        candidates.sort_by_cached_key(|candidate| {
            (SecretState::in_use(candidate.certificate, &candidate.key), !candidate.is_named)
        });
        candidates
    }

    /// The key with its secret, if it may decrypt.
    fn check(key: &History, policy: &CallPolicy, now: Time) -> Result<PublicKey, Problem> {
        Standing::of(key, Purpose::Decrypt, policy, now).problem.map_or(Ok(()), Err)?;
        let public = key.bundle.key.as_ref().ok_or_else(|| Problem::unreadable(key.component()))?;
        let own = stored::for_use(key.certificate, public)?;
        if SecretState::in_use(key.certificate, &own) == SecretState::Stub {
            Err(stored::missing(&own))
        } else {
            Ok(own)
        }
    }

    fn try_key(
        &mut self,
        candidate: &mut KeyCandidate,
        unlocker: &mut Unlocker,
        asking: Asking,
    ) -> Result<Option<Opened>> {
        let decryptor = match unlocker
            .attempt(candidate.certificate, &candidate.key, asking)
            .and_then(|unlocked| unlocked.map(|key| key.decryptor()).transpose())
        {
            Ok(None) => return Ok(None),
            Ok(decryptor) => decryptor,
            Err(error)
                if matches!(error.reason, Reason::LimitExceeded | Reason::OutOfMemory | Reason::SecretMismatch) =>
            {
                self.obstacles.push(candidate.certificate.blame(error));
                None
            }
            Err(error) => return Err(error),
        };
        candidate.is_spent = true;
        let Some(mut decryptor) = decryptor else { return Ok(None) };
        Ok(candidate.packets.iter().find_map(|packet| {
            sop_host::pace::pause();
            let session_key = packet.decrypt(&mut *decryptor, self.cipher);
            self.has_tried = true;
            self.try_candidate(session_key?, Some(&candidate.certificate.cert))
        }))
    }
}
