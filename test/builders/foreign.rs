//! Subkeys that we cannot use, and signatures over bytes that Sequoia would not sign.

use num_bigint_dig::BigUint;
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::key::SecretKeyMaterial;
use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::serialize::MarshalInto;
use sequoia_openpgp::types::{HashAlgorithm, SignatureType};

use crate::keys::{Owner, pair};
use crate::packets::{big_endian, bytes, packet, split};
use crate::terms::Terms;
use crate::{day, keys};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Foreign {
    Brainpool,
    /// Of version 5, as GnuPG 2.5 adds it to a version 4 key.
    Kyber,
    UnknownAlgorithm,
}

impl Foreign {
    pub const ALL: [Self; 3] = [Self::Brainpool, Self::Kyber, Self::UnknownAlgorithm];

    /// The body of its public packet, made on day 0.
    pub fn body(self, owner: &Owner) -> Vec<u8> {
        let point = [&[2, 3, 4][..], &[0x5a; 64]].concat();
        let (version, algorithm, material) = match self {
            Self::Brainpool => (
                owner.primary.version(),
                18,
                [&[9, 0x2b, 0x24, 3, 3, 2, 8, 1, 1, 7][..], &point, &[3, 1, 8, 7]].concat(),
            ),
            Self::Kyber => (5, 8, vec![0x6b; 90]),
            Self::UnknownAlgorithm => (owner.primary.version(), 99, vec![0, 8, 0xff]),
        };
        let made = day(0).duration_since(std::time::UNIX_EPOCH).unwrap().as_secs() as usize;
        let size = if version > 4 { big_endian(material.len(), 4) } else { Vec::new() };
        [vec![version], big_endian(made, 4), vec![algorithm], size, material].concat()
    }

    pub fn public(self, owner: &Owner) -> Vec<u8> {
        packet(Tag::PublicSubkey, &[&self.body(owner)])
    }

    /// Its packet with a secret that is not locked.
    pub fn secret(self, owner: &Owner) -> Vec<u8> {
        let (body, scalar) = (self.body(owner), [&[1, 0][..], &[0x99; 32]].concat());
        let checksum = big_endian(scalar.iter().map(|&byte| usize::from(byte)).sum(), 2);
        match body[0] {
            4 => packet(Tag::SecretSubkey, &[&body, &[0], &scalar, &checksum]),
            5 => packet(Tag::SecretSubkey, &[&body, &[0, 0], &big_endian(scalar.len(), 4), &scalar, &checksum]),
            _ => packet(Tag::SecretSubkey, &[&body, &[0], &scalar]),
        }
    }
}

impl Owner {
    /// A binding or a revocation of the subkey whose public packet has this `body`.
    pub fn over_raw_subkey(&self, kind: SignatureType, body: &[u8], terms: &Terms) -> Signature {
        let (mut builder, version) = (terms.of_type(kind), self.primary.version());
        let mut hash = builder.hash_algo().context().unwrap().for_signature(version);
        if self.is_version_6() {
            let salt = vec![0x53; builder.hash_algo().salt_size().unwrap()];
            hash.update(&salt);
            builder = builder.set_prefix_salt(salt).0;
        }
        let primary = split(&keys::public(&[self.primary_packet()])).remove(0).body;
        for key in [&primary[..], body] {
            let (first, size) = [(0x99, 2), (0x9a, 4), (0x9b, 4)][usize::from(key[0] - 4)];
            hash.update(&[&[first][..], &big_endian(key.len(), size), key].concat());
        }
        builder.sign_hash(&mut pair(&self.primary), hash).unwrap()
    }

    /// The binding of such a subkey for encryption.
    pub fn bind_foreign(&self, foreign: Foreign, terms: &Terms) -> Vec<u8> {
        let terms = terms.clone().usage(crate::terms::ENCRYPT);
        bytes(self.over_raw_subkey(SignatureType::SubkeyBinding, &foreign.body(self), &terms))
    }
}

/// The revocation of an RSA key, made on day 0 with SHA3-256. Sequoia has no padding for that, so it is laid out here.
pub fn rsa_sha3_revocation(owner: &Owner) -> Vec<u8> {
    let key = split(&keys::public(&[owner.primary_packet()])).remove(0).body;
    let hashed = [&[5, 2][..], &key[1..5], &[9, 16], owner.primary.keyid().as_bytes()].concat();
    let signed = [&[4, 0x20, 1, 12][..], &big_endian(hashed.len(), 2), &hashed].concat();
    let mut hash = HashAlgorithm::SHA3_256.context().unwrap().for_digest();
    hash.update(
        &[&[0x99][..], &big_endian(key.len(), 2), &key, &signed, &[4, 0xff], &big_endian(signed.len(), 4)].concat(),
    );
    let digest = hash.into_digest().unwrap();

    let (mpi::PublicKey::RSA { n, .. }, SecretKeyMaterial::Unencrypted(secret)) =
        (owner.primary.mpis(), owner.primary.secret())
    else {
        panic!("not an open RSA key")
    };
    let info = [&b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x08\x05\x00\x04\x20"[..], &digest].concat();
    let block = [&[1][..], &vec![0xff; n.value().len() - info.len() - 3], &[0], &info].concat();
    let number = secret.map(|secret| {
        let mpi::SecretKeyMaterial::RSA { d, .. } = secret else { panic!("not an RSA secret") };
        let [block, d, n] = [&block, d.value(), n.value()].map(BigUint::from_bytes_be);
        mpi::MPI::new(&block.modpow(&d, &n).to_bytes_be())
    });
    packet(Tag::Signature, &[&signed, &[0, 0], &digest[..2], &number.to_vec().unwrap()])
}
