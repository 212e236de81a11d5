//! What a signature says.

use sequoia_openpgp::Result;
use sequoia_openpgp::packet::Signature;
use sequoia_openpgp::packet::signature::SignatureBuilder;
use sequoia_openpgp::packet::signature::subpacket::{NotationDataFlags, Subpacket, SubpacketValue};
use sequoia_openpgp::types::{HashAlgorithm, KeyFlags, ReasonForRevocation, SignatureType};

use crate::{day, days};

pub const CERTIFY: u8 = 0x01;
pub const SIGN: u8 = 0x02;
pub const ENCRYPT: u8 = 0x0c;
pub const AUTHENTICATE: u8 = 0x20;

/// All of a signature but its type, and what it is over.
#[derive(Clone)]
pub struct Terms(SignatureBuilder);

/// A signature that is made on this day, with SHA-512, and says nothing else.
pub fn on(number: u64) -> Terms {
    let builder = SignatureBuilder::new(SignatureType::Binary).set_hash_algo(HashAlgorithm::SHA512);
    Terms(builder.set_signature_creation_time(day(number)).unwrap())
}

impl Terms {
    pub fn with(self, change: impl FnOnce(SignatureBuilder) -> Result<SignatureBuilder>) -> Self {
        Self(change(self.0).unwrap())
    }

    pub fn of_type(&self, kind: SignatureType) -> SignatureBuilder {
        self.0.clone().set_type(kind)
    }

    pub fn usage(self, flags: u8) -> Self {
        self.with(|builder| builder.set_key_flags(KeyFlags::new([flags])))
    }

    /// The key expires this many days after it was made.
    pub fn key_lasts(self, count: u64) -> Self {
        self.with(|builder| builder.set_key_validity_period(days(count)))
    }

    /// The signature itself expires.
    pub fn lasts(self, count: u64) -> Self {
        self.with(|builder| builder.set_signature_validity_period(days(count)))
    }

    pub fn hash(self, hash: HashAlgorithm) -> Self {
        Self(self.0.set_hash_algo(hash))
    }

    pub fn primary(self) -> Self {
        self.with(|builder| builder.set_primary_userid(true))
    }

    pub fn reason(self, reason: ReasonForRevocation) -> Self {
        self.with(|builder| builder.set_reason_for_revocation(reason, b"because"))
    }

    pub fn local(self) -> Self {
        self.with(|builder| builder.set_exportable_certification(false))
    }

    pub fn critical_notation(self, name: &str) -> Self {
        self.with(|builder| builder.add_notation(name, b"value", NotationDataFlags::empty(), true))
    }

    pub fn embedding(self, back_signature: Signature) -> Self {
        self.with(|builder| builder.set_embedded_signature(back_signature))
    }
}

/// What anyone can do to a signature.
pub fn with_unhashed(mut signature: Signature, value: SubpacketValue) -> Signature {
    signature.unhashed_area_mut().add(Subpacket::new(value, false).unwrap()).unwrap();
    signature
}
