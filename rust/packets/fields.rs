//! What each kind of packet says.

use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::S2K;
use sequoia_openpgp::packet::{SEIP, Signature, Tag};
use sequoia_openpgp::serialize::MarshalInto;
use serde::Serialize;

use crate::base::literal::Literal;
use crate::base::names;
use crate::base::outcome::NotationInfo;
use crate::base::time::Time;
use crate::decryption::librepgp::Parameters;
use crate::decryption::session_key_packets::PasswordSlot;
use crate::framing::subpackets;
use crate::keys::keyring::identity::text_of;
use crate::keys::keyring::info::{KeyFacts, KeyUsage};

/// A packet's decoded fields, by its tag. They are what the packet claims: nothing here is verified.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "tag", rename_all = "kebab-case", rename_all_fields = "camelCase")]
pub enum PacketFields {
    Pkesk(RecipientInfo),
    Skesk(PasswordInfo),
    OnePassSignature {
        version: u8,
        signature_type: String,
        algorithm: String,
        hash: String,
        issuer: String,
        last: bool,
    },
    Signature(SignatureFields),
    PublicKey(KeyFacts),
    PublicSubkey(KeyFacts),
    SecretKey(KeyFacts),
    SecretSubkey(KeyFacts),
    UserId {
        user_id: String,
    },
    UserAttribute,
    CompressedData {
        algorithm: String,
    },
    Literal(Literal),
    /// `cipher` is `null` in version 1 until the packet has been opened.
    Seipd {
        version: u8,
        cipher: Option<String>,
        aead: Option<String>,
        chunk_size: Option<u64>,
    },
    /// LibrePGP's packet 20.
    Ocb {
        cipher: String,
        aead: String,
        chunk_size: usize,
    },
    /// Encrypted data without integrity protection, which is never opened.
    Sed,
    Mdc,
    Marker,
    Padding,
    Trust,
    /// Of an unknown tag or version, damaged, or too large. `tagNumber` says what it claims to be.
    Unknown {
        error: String,
    },
}

/// A session key encrypted to a public key.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct RecipientInfo {
    pub version: u8,
    /// A key ID or a fingerprint. `null` for a hidden recipient.
    pub recipient: Option<String>,
    pub algorithm: String,
}

/// A session key encrypted with a password.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PasswordInfo {
    pub version: u8,
    pub cipher: String,
    /// `argon2`, `iterated`, `salted`, `simple` or `unknown`.
    pub derivation: &'static str,
}

/// What a signature packet claims.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct SignatureFields {
    pub version: u8,
    pub signature_type: String,
    pub algorithm: String,
    pub hash: String,
    pub issuer: Option<String>,
    pub created: Option<Time>,
    pub expires: Option<Time>,
    pub usage: Option<Vec<KeyUsage>>,
    pub intended_recipients: Vec<String>,
    pub notations: Vec<NotationInfo>,
    pub subpackets: Vec<SubpacketInfo>,
}

/// One of a signature's subpackets.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SubpacketInfo {
    /// Its number in RFC 9580.
    pub tag: u8,
    pub critical: bool,
    /// Whether the signature covers it.
    pub hashed: bool,
    /// Its bytes, without its length and its tag.
    pub value: Hex,
}

/// Bytes in JSON. The field's name lets the TypeScript side turn them into a `Uint8Array`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(type = "Uint8Array"))]
pub struct Hex {
    #[serde(rename = "$hex")]
    digits: String,
}

impl Hex {
    fn of(bytes: &[u8]) -> Self {
        Self { digits: sequoia_openpgp::fmt::hex::encode(bytes) }
    }
}

impl RecipientInfo {
    pub fn of(packet: &sequoia_openpgp::packet::PKESK) -> Self {
        let recipient = packet.recipient().map(|handle| handle.to_hex());
        Self { version: packet.version(), recipient, algorithm: names::public_key(packet.pk_algo()) }
    }
}

impl PasswordInfo {
    pub fn of(slot: &PasswordSlot) -> Option<Self> {
        let (version, cipher, s2k) = slot.facts()?;
        #[expect(deprecated)]
        let derivation = match s2k {
            S2K::Argon2 { .. } => "argon2",
            S2K::Iterated { .. } => "iterated",
            S2K::Salted { .. } => "salted",
            S2K::Simple { .. } => "simple",
            _ => "unknown",
        };
        Some(Self { version, cipher: names::cipher(cipher), derivation })
    }
}

impl SignatureFields {
    /// Takes the subpackets' values from the packet's `body`, as Sequoia does not write all of them as it read them.
    pub fn take_values_from(&mut self, body: &[u8]) {
        let Some(areas) = subpackets::areas(body).filter(|_| self.version > 3) else { return };
        let raw = subpackets::in_area(areas.hashed).chain(subpackets::in_area(areas.unhashed));
        self.subpackets.iter_mut().zip(raw).for_each(|(info, raw)| info.value = Hex::of(raw.value));
    }

    fn of(signature: &Signature) -> Self {
        let areas = [(signature.hashed_area(), true), (signature.unhashed_area(), false)];
        let subpackets = areas.into_iter().flat_map(|(area, hashed)| {
            area.iter().map(move |subpacket| SubpacketInfo {
                tag: subpacket.tag().into(),
                critical: subpacket.critical(),
                hashed,
                value: Hex::of(&subpacket.value().to_vec().unwrap_or_default()),
            })
        });
        Self {
            version: signature.version(),
            signature_type: names::signature_type(signature.typ()),
            algorithm: names::public_key(signature.pk_algo()),
            hash: names::hash(signature.hash_algo()),
            issuer: signature.get_issuers().first().map(|issuer| issuer.to_hex()),
            created: signature.signature_creation_time().map(Time::from),
            expires: signature.signature_expiration_time().map(Time::from),
            usage: signature.key_flags().map(|flags| KeyUsage::all_in(&flags)),
            intended_recipients: signature.intended_recipients().map(|recipient| recipient.to_hex()).collect(),
            notations: NotationInfo::all_in(signature),
            subpackets: subpackets.collect(),
        }
    }
}

impl PacketFields {
    pub fn of(packet: &Packet) -> Self {
        if let Some(info) = PasswordSlot::of(packet).as_ref().and_then(PasswordInfo::of) {
            return Self::Skesk(info);
        }
        match packet {
            Packet::PKESK(packet) => Self::Pkesk(RecipientInfo::of(packet)),
            Packet::OnePassSig(packet) => Self::OnePassSignature {
                version: packet.version(),
                signature_type: names::signature_type(packet.typ()),
                algorithm: names::public_key(packet.pk_algo()),
                hash: names::hash(packet.hash_algo()),
                issuer: packet.issuer().to_hex(),
                last: packet.last(),
            },
            Packet::Signature(signature) => Self::Signature(SignatureFields::of(signature)),
            Packet::PublicKey(key) => Self::PublicKey(KeyFacts::of(key.role_as_unspecified())),
            Packet::PublicSubkey(key) => Self::PublicSubkey(KeyFacts::of(key.role_as_unspecified())),
            Packet::SecretKey(key) => Self::SecretKey(KeyFacts::of(key.parts_as_public().role_as_unspecified())),
            Packet::SecretSubkey(key) => Self::SecretSubkey(KeyFacts::of(key.parts_as_public().role_as_unspecified())),
            Packet::UserID(user_id) => Self::UserId { user_id: text_of(user_id.value()) },
            Packet::UserAttribute(_) => Self::UserAttribute,
            Packet::CompressedData(packet) => Self::CompressedData { algorithm: names::compression(packet.algo()) },
            Packet::Literal(literal) => Self::Literal(Literal::of(literal)),
            Packet::SEIP(SEIP::V2(packet)) => Self::Seipd {
                version: 2,
                cipher: Some(names::cipher(packet.symmetric_algo())),
                aead: Some(names::aead(packet.aead())),
                chunk_size: Some(packet.chunk_size()),
            },
            Packet::SEIP(_) => Self::Seipd { version: 1, cipher: None, aead: None, chunk_size: None },
            Packet::Marker(_) => Self::Marker,
            Packet::Trust(_) => Self::Trust,
            _ if packet.tag() == Tag::Padding => Self::Padding,
            _ if packet.tag() == Tag::MDC => Self::Mdc,
            _ if packet.tag() == Tag::SED => Self::Sed,
            Packet::Unknown(unknown) => Self::Unknown { error: unknown.error().to_string() },
            _ => Self::Unknown { error: "of a kind that has no description".into() },
        }
    }

    pub fn of_librepgp(parameters: &Parameters) -> Self {
        Self::Ocb {
            cipher: names::cipher(parameters.cipher),
            aead: names::aead(parameters.mode),
            chunk_size: parameters.chunk_size(),
        }
    }

    /// One line, safe for a terminal: the tag, then each plain field that has a value.
    pub fn summary(&self) -> String {
        use serde_json::Value;
        let Ok(Value::Object(fields)) = serde_json::to_value(self) else { return String::new() };
        let mut line = fields.get("tag").and_then(Value::as_str).unwrap_or_default().to_owned();
        for (name, value) in fields.iter().filter(|(name, _)| *name != "tag") {
            match value {
                Value::String(text) if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') => {
                    line += &format!(" {name}={text}");
                }
                Value::String(_) | Value::Number(_) | Value::Bool(_) => line += &format!(" {name}={value}"),
                _ => line.extend(Time::in_json(value).map(|time| format!(" {name}={time}"))),
            }
        }
        crate::base::wording::printable(&line)
    }
}
