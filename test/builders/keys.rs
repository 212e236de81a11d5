//! Keys, and what their owners sign about them. A certificate is any list of these packets.

use sequoia_openpgp::crypto::KeyPair;
use sequoia_openpgp::packet::key::{Key4, Key6, SecretParts, UnspecifiedRole};
use sequoia_openpgp::packet::{Key, Signature, UserID};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{AEADAlgorithm, Curve, Features, SignatureType, SymmetricAlgorithm};
use sequoia_openpgp::{Packet, Result};

use crate::terms::{CERTIFY, ENCRYPT, SIGN, Terms, on};
use crate::{cheap_s2k, day};

pub const USER_IDS: [&str; 2] = ["Alice <alice@example.org>", "Alice at work <alice@example.com>"];

pub type SecretKey = Key<SecretParts, UnspecifiedRole>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Curve25519, like `V6`.
    V4,
    V6,
    Rsa,
    P256,
    PostQuantum,
}

impl Kind {
    /// A key that signs, or one that decrypts, made on day `made`.
    pub fn generate(self, signs: bool, made: u64) -> SecretKey {
        let mut key = self.material(signs).unwrap();
        key.set_creation_time(day(made)).unwrap();
        key
    }

    fn material(self, signs: bool) -> Result<SecretKey> {
        Ok(match (self, signs) {
            (Self::V4, true) => Key4::generate_ecc(true, Curve::Ed25519)?.into(),
            (Self::V4, false) => Key4::generate_ecc(false, Curve::Cv25519)?.into(),
            (Self::V6, true) => Key6::generate_ed25519()?.into(),
            (Self::V6, false) => Key6::generate_x25519()?.into(),
            (Self::Rsa, _) => Key4::generate_rsa(2048)?.into(),
            (Self::P256, _) => Key4::generate_ecc(signs, Curve::NistP256)?.into(),
            (Self::PostQuantum, true) => Key6::generate_mldsa65_ed25519()?.into(),
            (Self::PostQuantum, false) => Key6::generate_mlkem768_x25519()?.into(),
        })
    }
}

pub fn pair(key: &SecretKey) -> KeyPair {
    key.clone().into_keypair().unwrap()
}

pub fn fingerprint(key: &SecretKey) -> String {
    key.fingerprint().to_hex()
}

pub fn user_id(text: &str) -> Packet {
    UserID::from(text).into()
}

pub fn subkey(key: &SecretKey) -> Packet {
    key.clone().role_into_subordinate().into()
}

/// The packets as they are, which makes a key.
pub fn secret(packets: &[Packet]) -> Vec<u8> {
    packets.iter().flat_map(|packet| packet.to_vec().unwrap()).collect()
}

/// The packets without their secrets, which makes a certificate.
pub fn public(packets: &[Packet]) -> Vec<u8> {
    let without_secret = |packet: &Packet| match packet.clone() {
        Packet::SecretKey(key) => key.take_secret().0.into(),
        Packet::SecretSubkey(key) => key.take_secret().0.into(),
        other => other,
    };
    secret(&packets.iter().map(without_secret).collect::<Vec<_>>())
}

/// The packets with each secret under a password that is cheap to try.
pub fn locked(packets: &[Packet], password: &str) -> Vec<u8> {
    fn lock<R: sequoia_openpgp::packet::key::KeyRole>(key: Key<SecretParts, R>, password: &str) -> Key<SecretParts, R> {
        let aead = (key.version() == 6).then_some(AEADAlgorithm::OCB);
        let (key, secret) = key.take_secret();
        let (s2k, cipher) = (cheap_s2k(aead.is_some()), SymmetricAlgorithm::AES128);
        let secret = secret.encrypt_with(&key, s2k, cipher, aead, &password.into()).unwrap();
        key.add_secret(secret).0
    }
    let with_lock = |packet: &Packet| match packet.clone() {
        Packet::SecretKey(key) => lock(key, password).into(),
        Packet::SecretSubkey(key) => lock(key, password).into(),
        other => other,
    };
    secret(&packets.iter().map(with_lock).collect::<Vec<_>>())
}

/// Someone with a primary key and two subkeys, all made on day 0.
#[derive(Clone)]
pub struct Owner {
    pub primary: SecretKey,
    pub signing: SecretKey,
    pub encryption: SecretKey,
}

impl Owner {
    pub fn new(kind: Kind) -> Self {
        Self { primary: kind.generate(true, 0), signing: kind.generate(true, 0), encryption: kind.generate(false, 0) }
    }

    pub fn fingerprint(&self) -> String {
        fingerprint(&self.primary)
    }

    pub fn is_version_6(&self) -> bool {
        self.primary.version() == 6
    }

    pub fn primary_packet(&self) -> Packet {
        self.primary.clone().role_into_primary().into()
    }

    /// A sound key, with both User IDs and both subkeys, that never expires.
    pub fn usual(&self) -> Vec<Packet> {
        [self.head(&on(0)), self.subkeys(&on(0))].concat()
    }

    pub fn cert(&self) -> Vec<u8> {
        public(&self.usual())
    }

    pub fn key(&self) -> Vec<u8> {
        secret(&self.usual())
    }

    /// The primary key, which only certifies, with its direct key signature and both User IDs.
    pub fn head(&self, terms: &Terms) -> Vec<Packet> {
        let features = Features::empty().set_seipdv1();
        let features = if self.is_version_6() { features.set_seipdv2() } else { features };
        let terms = terms.clone().usage(CERTIFY).with(|builder| builder.set_features(features));
        vec![
            self.primary_packet(),
            self.direct(&terms).into(),
            user_id(USER_IDS[0]),
            self.claim(USER_IDS[0], &terms.clone().primary()).into(),
            user_id(USER_IDS[1]),
            self.claim(USER_IDS[1], &terms).into(),
        ]
    }

    /// Both subkeys, each with its binding.
    pub fn subkeys(&self, terms: &Terms) -> Vec<Packet> {
        vec![
            subkey(&self.signing),
            self.cross_bind(&self.signing, &terms.clone().usage(SIGN)).into(),
            subkey(&self.encryption),
            self.bind(&self.encryption, &terms.clone().usage(ENCRYPT)).into(),
        ]
    }

    pub fn direct(&self, terms: &Terms) -> Signature {
        self.over_key(SignatureType::DirectKey, self, terms)
    }

    pub fn revoke(&self, terms: &Terms) -> Signature {
        self.over_key(SignatureType::KeyRevocation, self, terms)
    }

    /// A self-signature on a User ID.
    pub fn claim(&self, text: &str, terms: &Terms) -> Signature {
        self.over_user_id(SignatureType::PositiveCertification, self, text, terms)
    }

    pub fn certify(&self, subject: &Self, text: &str, terms: &Terms) -> Signature {
        self.over_user_id(SignatureType::GenericCertification, subject, text, terms)
    }

    /// Takes back a certification or, if `subject` is this owner, a User ID.
    pub fn withdraw(&self, subject: &Self, text: &str, terms: &Terms) -> Signature {
        self.over_user_id(SignatureType::CertificationRevocation, subject, text, terms)
    }

    pub fn bind(&self, key: &SecretKey, terms: &Terms) -> Signature {
        self.over_subkey(SignatureType::SubkeyBinding, key, terms)
    }

    /// A binding with the subkey's back-signature, which is dated day 0.
    pub fn cross_bind(&self, key: &SecretKey, terms: &Terms) -> Signature {
        self.bind(key, &terms.clone().embedding(self.back_signature(key, &on(0))))
    }

    pub fn back_signature(&self, key: &SecretKey, terms: &Terms) -> Signature {
        let (builder, primary) = (terms.of_type(SignatureType::PrimaryKeyBinding), self.primary.role_as_primary());
        builder.sign_primary_key_binding(&mut pair(key), primary, key.role_as_subordinate()).unwrap()
    }

    pub fn revoke_subkey(&self, key: &SecretKey, terms: &Terms) -> Signature {
        self.over_subkey(SignatureType::SubkeyRevocation, key, terms)
    }

    pub fn over_key(&self, kind: SignatureType, subject: &Self, terms: &Terms) -> Signature {
        let key = subject.primary.parts_as_public().role_as_primary();
        terms.of_type(kind).sign_direct_key(&mut pair(&self.primary), key).unwrap()
    }

    fn over_user_id(&self, kind: SignatureType, subject: &Self, text: &str, terms: &Terms) -> Signature {
        let key = subject.primary.parts_as_public().role_as_primary();
        terms.of_type(kind).sign_userid_binding(&mut pair(&self.primary), key, &text.into()).unwrap()
    }

    fn over_subkey(&self, kind: SignatureType, key: &SecretKey, terms: &Terms) -> Signature {
        terms.of_type(kind).sign_subkey_binding(&mut pair(&self.primary), None, key.role_as_subordinate()).unwrap()
    }
}
