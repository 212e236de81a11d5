//! A key whose secret we have, or can get from its handle. The platform does its private-key step where it can, and
//! whatever that lacks or refuses, the module does.

use std::io::Read;

use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::{Decryptor, SessionKey, Signer, mpi};
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::{Curve, HashAlgorithm};
use sop_host::descriptor::PLATFORM;
use sop_host::hasher::InputKeeper;
use sop_host::platform::Operation;

use super::in_module::{Exported, InModule};
use super::step::{self, Point};
use crate::base::names;
use crate::framing;
use crate::io::key_channel::{KeyChannel, KeyRequest};
use crate::keys::cert::key_packet::{PublicKey, SecretKey};
use crate::keys::cert::problem::Problem;
use crate::{Code, Error, Reason, Result};

pub fn mismatch(key: &PublicKey) -> Error {
    let predicate = "has a secret that does not match its public half, or cannot be used; restore it from a backup";
    Problem::new(key, Reason::SecretMismatch, predicate).into_error(Code::BadData)
}

/// Gets the secret of a loaded key from its handle.
pub fn fetch_secret(key: &PublicKey, channel: &KeyChannel) -> Result<SecretKey> {
    match framing::parse_body(Tag::SecretKey, &channel.ask(KeyRequest::Secret, &[])?)? {
        Packet::SecretKey(open) => Ok(key.clone().add_secret(open.take_secret().1).0),
        _ => Err(mismatch(key)),
    }
}

pub struct OwnKey {
    public: PublicKey,
    /// That of a loaded key, whose halves have been matched.
    channel: Option<KeyChannel>,
    /// For a loaded key, only once the module has needed it.
    in_module: Option<InModule>,
    keeper: Option<InputKeeper>,
}

impl OwnKey {
    /// An RSA key is checked now, so that its fault is named, and before anything has been written.
    pub fn given(key: &SecretKey) -> Result<Self> {
        let in_module = InModule::of(key).ok_or_else(|| mismatch(key.parts_as_public()))?;
        Ok(Self {
            public: key.parts_as_public().clone().take_secret().0,
            channel: None,
            in_module: Some(in_module),
            keeper: None,
        })
    }

    pub fn loaded(public: PublicKey, channel: KeyChannel) -> Self {
        Self { public, channel: Some(channel), in_module: None, keeper: None }
    }

    /// Call this before the data is hashed. With RSA and ECDSA, a platform signs only data that it hashes itself.
    pub fn ready_to_sign(self) -> Self {
        let signs_data = matches!(self.public.mpis(), mpi::PublicKey::RSA { .. } | mpi::PublicKey::ECDSA { .. });
        Self { keeper: (signs_data && self.may_ask_platform()).then(InputKeeper::start), ..self }
    }

    pub fn public(&self) -> &PublicKey {
        &self.public
    }

    fn in_module(&mut self) -> Result<&mut InModule> {
        let ready = match (self.in_module.take(), &self.channel, self.public.mpis()) {
            (None, Some(channel), mpi::PublicKey::RSA { .. }) => {
                Exported(channel.ask(KeyRequest::Exported, &[])?).to_rsa()
            }
            (None, Some(channel), _) => InModule::of(&fetch_secret(&self.public, channel)?),
            (at_hand, ..) => at_hand,
        };
        Ok(self.in_module.insert(ready.ok_or_else(|| mismatch(&self.public))?))
    }

    /// A key that is not loaded must be imported for each step, which costs more than a step on Curve25519 does. Nobody
    /// has matched its halves, so an ECDSA signature would have to be checked, which costs more than making it here.
    fn may_ask_platform(&self) -> bool {
        let repays_import = match self.public.mpis() {
            mpi::PublicKey::ECDH { curve, .. } => *curve != Curve::Cv25519,
            other => matches!(other, mpi::PublicKey::RSA { .. }),
        };
        self.channel.is_some() || repays_import && Operation::PrivateStep.is_offered()
    }

    /// The platform's answer, if it has one.
    fn on_platform(&self, request: KeyRequest, input: &[u8]) -> Option<Vec<u8>> {
        let mut answer = Vec::new();
        if let Some(channel) = &self.channel {
            answer = channel.ask(request, input).ok()?;
        } else if self.may_ask_platform() {
            let (secret, request) = (self.in_module.as_ref()?.export()?, request.with(input).ok()?);
            if Operation::PrivateStep.ask_and_wait(&[&secret.0, &request]) {
                { PLATFORM }.read_to_end(&mut answer).ok()?;
            }
        }
        (!answer.is_empty()).then_some(answer)
    }
}

impl Signer for OwnKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    fn sign(&mut self, hash: HashAlgorithm, digest: &[u8]) -> anyhow::Result<mpi::Signature> {
        let answer = match (self.public.mpis(), self.keeper.as_ref().and_then(|keeper| keeper.input_of(digest))) {
            (_, Some(data)) => self.on_platform(KeyRequest::SignData(names::hash(hash)), &data),
            (mpi::PublicKey::Ed25519 { .. } | mpi::PublicKey::EdDSA { .. }, _) => {
                self.on_platform(KeyRequest::Sign(names::hash(hash)), digest)
            }
            _ => None,
        };
        let is_sound = |bytes: &Vec<u8>| match self.public.mpis() {
            // WebKitGTK gets one in a few hundred wrong, and checking one costs little.
            mpi::PublicKey::RSA { .. } => {
                self.public.verify(&step::signature(&self.public, bytes), hash, digest).is_ok()
            }
            // r and s are as long as the point's x and y.
            mpi::PublicKey::ECDSA { q, .. } => bytes.len() + 1 == q.value().len(),
            _ => bytes.len() == 64,
        };
        match answer.filter(is_sound) {
            Some(bytes) => Ok(step::signature(&self.public, &bytes)),
            None => self.in_module()?.sign(hash, digest),
        }
    }
}

impl Decryptor for OwnKey {
    fn public(&self) -> &PublicKey {
        &self.public
    }

    fn decrypt(&mut self, ciphertext: &mpi::Ciphertext, size: Option<usize>) -> anyhow::Result<SessionKey> {
        let agree = |point: Point| point.shared_secret(self.on_platform(KeyRequest::Agree, point.bytes())?);
        match Point::in_ciphertext(&self.public, ciphertext).and_then(agree) {
            Some(shared) => step::unwrap(&self.public, &shared, ciphertext, size),
            None => self.in_module()?.decrypt(ciphertext, size),
        }
    }
}
