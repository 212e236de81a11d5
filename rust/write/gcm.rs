//! SEIPDv2 under GCM, put together from Sequoia's parts. Its `Encryptor` always writes chunks of 4 KiB, and a call to
//! the platform for each of those would cost far more than the cipher.

use std::io::Write;

use anyhow::Result;
use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::aead::{self, SEIPv2Schedule};
use sequoia_openpgp::crypto::{self, Password, S2K};
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::pkesk::PKESK6;
use sequoia_openpgp::packet::skesk::SKESK6;
use sequoia_openpgp::serialize::Serialize;
use sequoia_openpgp::serialize::stream::{ArbitraryWriter, Message};
use sequoia_openpgp::types::AEADAlgorithm::GCM;

use crate::input::session_key::SessionKey;
use crate::io::Sink;
use crate::keys::cert::key_packet::PublicKey;

/// 256 KiB, as OpenPGP.js writes them.
const CHUNK_SIZE_OCTET: u8 = 12;
const CHUNK_SIZE: usize = 64 << CHUNK_SIZE_OCTET;

pub type ChunkWriter<'a> = aead::Encryptor<'static, Message<'a>>;

pub fn for_recipient(session_key: &SessionKey, key: &PublicKey, is_hidden: bool, sink: &mut Sink) -> Result<()> {
    let mut packet = PKESK6::for_recipient(&session_key.key, key)?;
    packet.set_recipient((!is_hidden).then(|| key.fingerprint()));
    Packet::from(packet).serialize(sink)
}

pub fn for_password(
    SessionKey { cipher, key }: &SessionKey,
    password: &Password,
    s2k: S2K,
    sink: &mut Sink,
) -> Result<()> {
    Packet::from(SKESK6::with_password(*cipher, *cipher, GCM, s2k, key, password)?).serialize(sink)
}

/// The container is whole only once both it and the message that it gives back have been finalized.
pub fn begin<'a>(SessionKey { cipher, key }: &SessionKey, sink: &'a mut Sink) -> Result<ChunkWriter<'a>> {
    const VERSION: u8 = 2;
    let mut salt = [0; 32];
    crypto::random(&mut salt)?;
    let mut packet = ArbitraryWriter::new(Message::new(sink), Tag::SEIP)?;
    packet.write_all(&[&[VERSION, (*cipher).into(), GCM.into(), CHUNK_SIZE_OCTET][..], &salt].concat())?;
    let schedule = SEIPv2Schedule::new(key, *cipher, GCM, CHUNK_SIZE, &salt)?;
    aead::Encryptor::new(*cipher, GCM, CHUNK_SIZE, schedule, packet)
}
