//! A signature in a certificate, read and checked over its bytes as they stand.
//!
//! Sequoia hashes what it would write, and refuses some of what other programs write. A revocation must count all the
//! same. Nothing that is read here can make a key usable: only Sequoia's own reading does that.

use rsa::{Pkcs1v15Sign, RsaPublicKey};
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::fmt::hex;
use sequoia_openpgp::packet::signature::subpacket::SubpacketTag;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::types::{HashAlgorithm, KeyFlags, PublicKeyAlgorithm, SignatureType};
use sequoia_openpgp::{KeyID, Packet};

use super::component::{Component, is_certification};
use super::key_packet::{PublicKey, split_mpi};
use super::material::MOST_RSA_BITS;
use crate::base::names;
use crate::base::time::Time;
use crate::framing;
use crate::framing::subpackets::{self, Areas, RawSubpacket, number};

/// Any bytes can be read as one. Those that are damaged, or of an unknown version, claim a type and nothing else.
#[derive(Clone, Copy, Default)]
pub struct RawSignature<'a> {
    pub body: &'a [u8],
    signed: &'a [u8],
    hashed: &'a [u8],
    unhashed: &'a [u8],
    /// The check bytes, any salt with its size, and the numbers.
    rest: &'a [u8],
}

/// Where the fields of a signature of version 2 or 3 stand.
const OLD_ISSUER: std::ops::Range<usize> = 7..15;
const OLD_CHECK_BYTES: usize = 17;

impl<'a> RawSignature<'a> {
    pub fn new(body: &'a [u8]) -> Self {
        let bare = Self { body, ..Self::default() };
        match body {
            [2 | 3, 5, ..] if body.len() > OLD_CHECK_BYTES => {
                Self { signed: &body[2..OLD_ISSUER.start], rest: &body[OLD_CHECK_BYTES..], ..bare }
            }
            [4..=6, ..] if let Some(Areas { signed, hashed, unhashed, rest }) = subpackets::areas(body) => {
                Self { body, signed, hashed, unhashed, rest }
            }
            _ => bare,
        }
    }

    pub fn version(self) -> u8 {
        self.body.first().copied().unwrap_or_default()
    }

    fn is_old(self) -> bool {
        matches!(self.version(), 2 | 3)
    }

    fn field(self, at: usize, in_old: usize) -> u8 {
        self.body.get(if self.is_old() { in_old } else { at }).copied().unwrap_or(u8::MAX)
    }

    pub fn kind(self) -> SignatureType {
        self.field(1, 2).into()
    }

    pub fn algorithm(self) -> PublicKeyAlgorithm {
        self.field(2, 15).into()
    }

    pub fn hash(self) -> HashAlgorithm {
        self.field(3, 16).into()
    }

    pub fn is_revocation(self) -> bool {
        use SignatureType::*;
        matches!(self.kind(), KeyRevocation | SubkeyRevocation | CertificationRevocation)
    }

    /// Each hashed subpacket of this type.
    pub fn all_stated(self, tag: SubpacketTag) -> impl Iterator<Item = &'a [u8]> {
        subpackets::in_area(self.hashed).filter(move |one| one.tag == u8::from(tag)).map(|one| one.value)
    }

    /// The last one counts, as it does in Sequoia.
    pub fn stated(self, tag: SubpacketTag) -> Option<&'a [u8]> {
        self.all_stated(tag).last()
    }

    pub fn unhashed(self) -> impl Iterator<Item = RawSubpacket<'a>> {
        subpackets::in_area(self.unhashed)
    }

    fn subpackets(self) -> impl Iterator<Item = RawSubpacket<'a>> + Clone {
        subpackets::in_area(self.hashed).chain(subpackets::in_area(self.unhashed))
    }

    pub fn embedded(self) -> impl Iterator<Item = Self> {
        self.subpackets().filter(|one| one.tag == subpackets::EMBEDDED_SIGNATURE).map(|one| Self::new(one.value))
    }

    fn seconds(self, tag: SubpacketTag) -> Option<i64> {
        Some((number(self.stated(tag)?.get(..4)?) as u32).into())
    }

    pub fn created(self) -> Option<Time> {
        let seconds = match self.is_old() {
            true => (number(self.signed.get(1..)?) as u32).into(),
            false => self.seconds(SubpacketTag::SignatureCreationTime)?,
        };
        Some(Time { seconds })
    }

    /// Sorts by time, and those of one second alike in whatever order they came.
    pub fn recency(&self) -> (Option<Time>, &'a [u8]) {
        (self.created(), self.signed)
    }

    pub fn has_run_out(self, time: Time) -> bool {
        let lifetime = self.seconds(SubpacketTag::SignatureExpirationTime).filter(|&seconds| seconds > 0);
        self.created().zip(lifetime).is_some_and(|(created, lifetime)| created.plus(lifetime) <= time)
    }

    /// When a key that was `created` then expires, if this says that it does.
    pub fn key_expiry(self, created: Time) -> Option<Time> {
        self.seconds(SubpacketTag::KeyExpirationTime)
            .filter(|&seconds| seconds > 0)
            .map(|seconds| created.plus(seconds))
    }

    pub fn usage(self) -> Option<KeyFlags> {
        self.stated(SubpacketTag::KeyFlags).map(KeyFlags::new)
    }

    pub fn marks_primary(self) -> bool {
        matches!(self.stated(SubpacketTag::PrimaryUserID), Some([1..=u8::MAX]))
    }

    /// The key IDs of the designated revokers that it names, each with whether it is marked as sensitive.
    pub fn revokers(self) -> impl Iterator<Item = (KeyID, bool)> {
        self.all_stated(SubpacketTag::RevocationKey).filter_map(|value| match value {
            [class, _, fingerprint @ ..] => Some((key_id_of(fingerprint)?, class & 0x40 != 0)),
            _ => None,
        })
    }

    /// The fingerprints and then the key IDs that it gives for its issuer. They prove nothing.
    fn issuers(self) -> impl Iterator<Item = &'a [u8]> {
        let tagged = move |tag: SubpacketTag| self.subpackets().filter(move |one| one.tag == u8::from(tag));
        let fingerprints = tagged(SubpacketTag::IssuerFingerprint).filter_map(|one| one.value.get(1..));
        let key_ids = tagged(SubpacketTag::Issuer).map(|one| one.value);
        fingerprints.chain(key_ids).chain(self.body.get(OLD_ISSUER).filter(|_| self.is_old()))
    }

    pub fn issuer_ids(self) -> impl Iterator<Item = KeyID> {
        self.issuers().filter_map(key_id_of)
    }

    pub fn issuer_name(self) -> Option<String> {
        self.issuers().next().map(hex::encode)
    }

    pub fn has_signed_issuer(self) -> bool {
        self.stated(SubpacketTag::Issuer).or(self.stated(SubpacketTag::IssuerFingerprint)).is_some()
    }

    pub fn names(self, issuer: &KeyID) -> bool {
        self.issuer_ids().any(|named| named == *issuer)
    }

    /// Whether it is a certification that says nothing of the key, as a third party's is.
    pub fn is_plain_certification(self) -> bool {
        use SubpacketTag::*;
        is_certification(self.kind())
            && [KeyFlags, KeyExpirationTime, PrimaryUserID].into_iter().all(|tag| self.stated(tag).is_none())
    }

    /// Its salt and its numbers.
    fn ending(self) -> Option<(&'a [u8], &'a [u8])> {
        match (self.version(), self.rest.get(2..)?) {
            (6, [size, rest @ ..]) => rest.split_at_checked(usize::from(*size)),
            (_, numbers) => Some((&[], numbers)),
        }
    }

    /// What it signs if it is over `component`. `None` if that cannot be computed.
    pub fn digest(self, primary: &Component, component: &Component) -> Option<Vec<u8>> {
        let (version, size) = (self.version(), self.signed.len() as u64);
        let mut hash = self.hash().context().ok()?.for_digest();
        hash.update(self.ending()?.0);
        component.hash_under(primary, version, &mut hash)?;
        hash.update(self.signed);
        if !self.is_old() {
            hash.update(&[version, 0xff]);
            hash.update(&size.to_be_bytes()[if version == 5 { 0 } else { 4 }..]);
        }
        hash.into_digest().ok()
    }

    /// The check bytes are not signed, and anyone can make a component that they fit.
    pub fn has_check_bytes_of(self, digest: &[u8]) -> bool {
        self.rest.get(..2) == digest.get(..2)
    }

    pub fn seems_over(self, primary: &Component, component: &Component) -> bool {
        component.takes(self.kind()) && self.digest(primary, component).is_some_and(|it| self.has_check_bytes_of(&it))
    }

    /// A number may state a wrong size in bits, and bytes may follow the last.
    pub fn numbers(self) -> Option<mpi::Signature> {
        use PublicKeyAlgorithm::*;
        let bytes = self.ending()?.1;
        let two = || split_mpi(bytes).and_then(|(r, rest)| Some((MPI::new(r), MPI::new(split_mpi(rest)?.0))));
        #[expect(deprecated)]
        match self.algorithm() {
            RSAEncryptSign | RSASign => Some(mpi::Signature::RSA { s: MPI::new(split_mpi(bytes)?.0) }),
            DSA => two().map(|(r, s)| mpi::Signature::DSA { r, s }),
            ECDSA => two().map(|(r, s)| mpi::Signature::ECDSA { r, s }),
            EdDSA => two().map(|(r, s)| mpi::Signature::EdDSA { r, s }),
            other => mpi::Signature::parse(other, bytes).ok(),
        }
    }

    /// Whether `key` made it, over what has this `digest`.
    pub fn is_by(self, key: &PublicKey, digest: &[u8]) -> bool {
        sop_host::pace::pause();
        match (key.mpis(), self.numbers()) {
            (mpi::PublicKey::RSA { e, n }, Some(mpi::Signature::RSA { s }))
                if let Some(padding) = sha3(self.hash()) =>
            {
                let key = RsaPublicKey::new_with_max_size(n.into(), e.into(), MOST_RSA_BITS);
                let block = s.value_padded(n.value().len());
                key.ok().zip(block.ok()).is_some_and(|(key, block)| key.verify(padding, digest, &block).is_ok())
            }
            (_, numbers) => numbers.is_some_and(|numbers| key.verify(&numbers, self.hash(), digest).is_ok()),
        }
    }

    /// Its body with the check bytes of `digest`, and with nothing unsigned but `kept` and its true issuer.
    pub fn bare(self, digest: &[u8], issuer: &KeyID, kept: &[u8]) -> Option<Vec<u8>> {
        let ending = [digest.get(..2)?, self.rest.get(2..)?].concat();
        if self.is_old() {
            let algorithms = &self.body[OLD_ISSUER.end..OLD_CHECK_BYTES];
            return Some([&self.body[..OLD_ISSUER.start], issuer.as_bytes(), algorithms, &ending].concat());
        }
        let needs_issuer = self.version() < 6 && self.stated(SubpacketTag::Issuer).is_none();
        let issuer =
            if needs_issuer { [&[9, SubpacketTag::Issuer.into()], issuer.as_bytes()].concat() } else { vec![] };
        let count = ((issuer.len() + kept.len()) as u64).to_be_bytes();
        Some([self.signed, &count[8 - subpackets::count_size(self.version())..], &issuer, kept, &ending].concat())
    }
}

/// Sequoia's reading of a signature's body, if it has one.
pub fn parse(body: &[u8]) -> Option<Signature> {
    match framing::parse_body(Tag::Signature, body) {
        Ok(Packet::Signature(signature)) => Some(signature),
        _ => None,
    }
}

fn key_id_of(name: &[u8]) -> Option<KeyID> {
    match name.len() {
        8 | 32 => Some(KeyID::from_bytes(&name[..8])),
        20 => Some(KeyID::from_bytes(&name[12..])),
        _ => None,
    }
}

/// Sequoia's backend has SHA-3, but not its padding for RSA.
fn sha3(hash: HashAlgorithm) -> Option<Pkcs1v15Sign> {
    let (last, size) = match hash {
        HashAlgorithm::SHA3_256 => (8, 32),
        HashAlgorithm::SHA3_512 => (10, 64),
        _ => return None,
    };
    // 2.16.840.1.101.3.4.2 holds NIST's hashes.
    Some(Pkcs1v15Sign::with_oid(&[0x60, 0x86, 0x48, 1, 0x65, 3, 4, 2, last], size))
}

/// What Sequoia lacks to check a signature with these algorithms, in words.
pub fn lacking(algorithm: PublicKeyAlgorithm, hash: HashAlgorithm) -> Option<String> {
    let (algorithm_name, hash_name) = (names::public_key(algorithm), names::hash(hash));
    if !algorithm.is_supported() {
        Some(format!("the algorithm {algorithm_name}"))
    } else if !hash.is_supported() {
        Some(format!("the hash {hash_name}"))
    } else {
        (algorithm_name == "rsa" && sha3(hash).is_some()).then(|| format!("rsa with the hash {hash_name}"))
    }
}
