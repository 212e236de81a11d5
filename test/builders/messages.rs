//! Signed, compressed and encrypted messages. Each layer takes any bytes for its content.

use std::io::Write;

use sequoia_openpgp::armor::{self, Kind};
use sequoia_openpgp::packet::{OnePassSig, Signature};
use sequoia_openpgp::serialize::stream::{Compressor, Encryptor, Message, Recipient, Signer};
use sequoia_openpgp::types::{AEADAlgorithm, CompressionAlgorithm, Features, SignatureType, SymmetricAlgorithm};
use sequoia_openpgp::{Packet, Result};

use crate::keys::{SecretKey, pair};
use crate::packets::{bytes, literal, split};
use crate::terms::Terms;
use crate::{PASSWORD, cheap_s2k};

pub const TEXT: &[u8] = b"The first line\n- and the second\n";

/// Every message has this one, so that the packets of one fit another.
const SESSION_KEY: [u8; 32] = [0x11; 32];

pub fn session_key() -> String {
    format!("9:{}", sequoia_openpgp::fmt::hex::encode(SESSION_KEY))
}

/// Writes `data` through a stack of Sequoia's writers.
pub fn write(data: &[u8], layers: impl for<'a> FnOnce(Message<'a>) -> Result<Message<'a>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut message = layers(Message::new(&mut bytes)).unwrap();
    message.write_all(data).unwrap();
    message.finalize().unwrap();
    bytes
}

/// A layer for [`write`].
pub fn signer<'a>(message: Message<'a>, key: &SecretKey, kind: SignatureType, terms: &Terms) -> Result<Signer<'a>> {
    let template = terms.of_type(kind);
    let (hash, created) = (template.hash_algo(), template.signature_creation_time().unwrap());
    Ok(Signer::with_template(message, pair(key), template)?.hash_algo(hash)?.creation_time(created))
}

pub fn armored(packets: &[u8], kind: Kind) -> Vec<u8> {
    let mut writer = armor::Writer::new(Vec::new(), kind).unwrap();
    writer.write_all(packets).unwrap();
    writer.finalize().unwrap()
}

pub fn compressed(packets: &[u8], algorithm: CompressionAlgorithm) -> Vec<u8> {
    write(packets, |message| Compressor::new(message).algo(algorithm).build())
}

pub fn binary_signature(key: &SecretKey, data: &[u8], terms: &Terms) -> Signature {
    terms.of_type(SignatureType::Binary).sign_message(&mut pair(key), data).unwrap()
}

/// `text` has LF at the ends of its lines.
pub fn text_signature(key: &SecretKey, text: &[u8], terms: &Terms) -> Signature {
    terms.of_type(SignatureType::Text).sign_message(&mut pair(key), with_crlf(text)).unwrap()
}

pub fn with_crlf(text: &[u8]) -> Vec<u8> {
    text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
}

/// The packet that announces `signature`. Of those that stand together, only the last `is_last`.
pub fn one_pass(signature: &Signature, is_last: bool) -> Vec<u8> {
    let mut packet = split(&bytes(Packet::from(OnePassSig::try_from(signature).unwrap()))).remove(0);
    *packet.framed.last_mut().unwrap() = is_last.into();
    packet.framed
}

/// The usual signed message, whatever `signature` is over.
pub fn signed(signature: &Signature, data: &[u8]) -> Vec<u8> {
    [one_pass(signature, true), literal(data), bytes(signature.clone())].concat()
}

/// [`TEXT`] as a cleartext-signed message, whatever the signatures are.
pub fn cleartext(signatures: &[u8]) -> Vec<u8> {
    let start = b"-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA512\n\nThe first line\n- - and the second\n\n";
    [&start[..], &armored(signatures, Kind::Signature)].concat()
}

/// Who can open a message, besides whoever has its session key.
#[derive(Clone, Copy)]
pub enum Reader<'a> {
    Nobody,
    Key(&'a SecretKey),
    Hidden(&'a SecretKey),
    Password,
}

/// Under SEIPDv2 with `aead`, and under SEIPDv1 without.
pub fn encrypted(packets: &[u8], reader: Reader, aead: Option<AEADAlgorithm>) -> Vec<u8> {
    let features = if aead.is_some() { Features::empty().set_seipdv2() } else { Features::empty().set_seipdv1() };
    let mut bytes = Vec::new();
    let encryptor =
        Encryptor::with_session_key(Message::new(&mut bytes), SymmetricAlgorithm::AES256, SESSION_KEY[..].into());
    let encryptor = encryptor.unwrap();
    let encryptor = match reader {
        Reader::Nobody => encryptor,
        Reader::Key(key) => encryptor.add_recipients([Recipient::new(features, key.key_handle(), key)]),
        Reader::Hidden(key) => encryptor.add_recipients([Recipient::new(features, None, key)]),
        Reader::Password => encryptor.add_passwords([PASSWORD]).s2k(cheap_s2k(aead.is_some())),
    };
    let mut message = aead.into_iter().fold(encryptor, Encryptor::aead_algo).build().unwrap();
    message.write_all(packets).unwrap();
    message.finalize().unwrap();
    bytes
}
