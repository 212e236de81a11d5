//! One certificate or key, with where it came from.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::serialize::Serialize;
use sequoia_openpgp::{Cert, Packet, armor};

use super::keyring::Keyring;
use super::secrets::SecretState;
use super::usability::{self, Problem};
use crate::input::Expect;
use crate::io::armor::Armor;
use crate::io::{Input, Sink};
use crate::{Code, Context, Error, Reason, Result};

#[derive(Clone)]
pub struct Certificate {
    pub cert: Cert,
    /// The inputs that hold it.
    pub labels: Vec<String>,
    /// The packets as they were read, until something changes. Sequoia would reorder and reframe them.
    unchanged: Option<Vec<u8>>,
}

impl Certificate {
    pub fn new(cert: Cert, label: &str, packets: Vec<u8>) -> Self {
        Self { cert, labels: vec![label.to_owned()], unchanged: Some(packets) }
    }

    pub fn generated(cert: Cert) -> Self {
        Self { cert, labels: Vec::new(), unchanged: None }
    }

    /// All the certificates in `inputs`, none of which may be passed over.
    pub fn read_certs(inputs: Vec<Input>, context: &Context) -> Result<Vec<Self>> {
        Keyring::read(inputs, Expect::Certificates, &context.limits)?.all()
    }

    /// All the keys in `inputs`, each of which must hold a secret.
    pub fn read_keys(inputs: Vec<Input>, context: &Context) -> Result<Vec<Self>> {
        Keyring::read(inputs, Expect::Keys, &context.limits)?.all_keys()
    }

    /// Names this certificate's input and, unless the error names a key already, its fingerprint.
    pub fn blame(&self, error: Error) -> Error {
        let fingerprint = error.fingerprint.clone().unwrap_or_else(|| self.cert.fingerprint().to_hex());
        let error = error.with_fingerprint(Some(fingerprint));
        self.labels.first().map_or(error.clone(), |label| error.labelled(label))
    }

    /// `code` gives way to 13 where the problem is an algorithm that we lack.
    pub fn refuse(&self, code: Code, problem: Problem) -> Error {
        self.blame(problem.into_error(code))
    }

    /// Adds `packets`. A key packet replaces the one with the same fingerprint.
    pub fn with_packets(self, packets: Vec<Packet>) -> Result<Self> {
        if packets.is_empty() {
            return Ok(self);
        }
        let cert = self.cert.clone().insert_packets(packets)?.0;
        Ok(self.replaced_by(cert))
    }

    pub fn merge(mut self, other: Self) -> Result<Self> {
        self.labels.extend(other.labels.into_iter().filter(|label| !self.labels.contains(label)).collect::<Vec<_>>());
        // Sequoia would let the other's stub replace a real secret.
        let best = |key: &super::PublicKey| SecretState::of(key).map_or(0, |state| 3 - state as u8);
        let own = |key: &super::PublicKey| self.cert.keys().find(|own| own.key().fingerprint() == key.fingerprint());
        let better = other.cert.keys().secret().filter(|theirs| {
            let theirs = theirs.key().parts_as_public();
            best(theirs) > own(theirs).map_or(0, |own| best(own.key()))
        });
        let secrets: Vec<Packet> = better.map(|key| secret_packet(&other.cert, key.key().clone())).collect();
        let cert = self.cert.clone().merge_public(other.cert.clone())?;
        self.replaced_by(cert).with_packets(secrets)
    }

    fn replaced_by(self, cert: Cert) -> Self {
        let same = self.unchanged.is_some() && cert.as_tsk() == self.cert.as_tsk();
        Self { cert, labels: self.labels, unchanged: self.unchanged.filter(|_| same) }
    }

    /// Writing a certificate whose self-signatures cannot be checked would scramble them, and writing a secret
    /// subkey that cannot be parsed would leave its secret as it is, even in a certificate.
    pub fn ensure_understood(&self) -> Result<()> {
        let supported = usability::check_support(self.cert.primary_key().key().role_as_unspecified());
        supported.map_err(|problem| self.refuse(Code::BadData, problem))?;
        if self.cert.unknowns().any(|part| matches!(part.unknown().tag(), Tag::SecretKey | Tag::SecretSubkey)) {
            let message = "the key has a secret subkey that is damaged or of an unsupported version, such as 5";
            return Err(self.blame(Error::new(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion, message)));
        }
        Ok(())
    }

    pub fn without_secrets(self) -> Result<Self> {
        self.ensure_understood()?;
        Ok(Self { cert: self.cert.strip_secret_key_material(), labels: self.labels, unchanged: None })
    }
}

/// The packet for one of `cert`'s keys.
pub fn secret_packet(cert: &Cert, key: super::SecretKey) -> Packet {
    if key.fingerprint() == cert.fingerprint() {
        key.role_into_primary().into()
    } else {
        key.role_into_subordinate().into()
    }
}

/// Writes keys, or certificates if none holds a secret. Nothing is written unless all can be.
pub fn write_all(certificates: &[Certificate], armored: bool, sink: &mut Sink) -> Result<()> {
    let mut packets = Vec::new();
    for certificate in certificates {
        match &certificate.unchanged {
            Some(bytes) => packets.extend_from_slice(bytes),
            None => {
                certificate.ensure_understood()?;
                certificate.cert.as_tsk().serialize(&mut packets)?;
            }
        }
    }
    let secret = certificates.iter().any(|certificate| certificate.cert.is_tsk());
    let kind = if secret { armor::Kind::SecretKey } else { armor::Kind::PublicKey };
    Armor::when(armored, kind).write_all(&packets, sink)
}
