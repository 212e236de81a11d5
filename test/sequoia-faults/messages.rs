//! Wrong answers in reading and writing messages.

use std::io::{self, Read, Write};

use sequoia_openpgp::crypto::symmetric::{self, BlockCipherMode, PaddingMode};
use sequoia_openpgp::packet::{OnePassSig, Tag};
use sequoia_openpgp::parse::buffered_reader::Memory;
use sequoia_openpgp::parse::stream::{DetachedVerifierBuilder, VerifierBuilder};
use sequoia_openpgp::parse::{PacketParser, PacketParserResult, Parse};
use sequoia_openpgp::serialize::stream::padding::Padder;
use sequoia_openpgp::serialize::stream::{Compressor, Encryptor, LiteralWriter, Message};
use sequoia_openpgp::types::{AEADAlgorithm, CompressionAlgorithm, SymmetricAlgorithm};
use sequoia_openpgp::{Cert, Packet, Profile, Result};

use crate::support::*;

/// A new certificate, and the one-pass packet and the signature with which it signs `data`.
fn signed(data: &[u8]) -> Result<(Cert, Vec<u8>, Vec<u8>)> {
    let cert = person(Profile::RFC4880)?;
    let signature = sign(&mut signer(&cert)?, data)?;
    Ok((cert, bytes(OnePassSig::try_from(&signature)?), bytes(signature)))
}

/// A compressed data packet's body, which must be short enough for a one-byte length.
fn compressed(packets: &[u8]) -> Result<Vec<u8>> {
    let mut whole = Vec::new();
    let mut writer = Compressor::new(Message::new(&mut whole)).algo(CompressionAlgorithm::Zip).build()?;
    writer.write_all(packets)?;
    writer.finalize()?;
    assert_eq!(usize::from(whole[1]), whole.len() - 2);
    Ok(whole.split_off(2))
}

fn good_detached(signatures: &[u8], cert: &Cert, data: impl Read + Send + Sync) -> Result<usize> {
    let helper = Helper::trusting(cert);
    let mut verifier = DetachedVerifierBuilder::from_bytes(signatures)?.with_policy(POLICY, None, helper)?;
    verifier.verify_reader(data)?;
    Ok(verifier.helper_ref().good)
}

#[test]
fn packets_beside_the_literal_are_hashed_as_data() -> Result<()> {
    let stray = packet(Tag::Padding, &[b"do not "]);
    let (cert, one_pass, signature) = signed(&[&stray[..], b"pay"].concat())?;

    assert_eq!(read(&[one_pass, stray, literal(b"pay"), signature], Helper::trusting(&cert))?, (b"pay".into(), 1));
    Ok(())
}

#[test]
fn a_signature_before_the_literal_takes_the_hash_of_nothing() -> Result<()> {
    let (cert, one_pass, signature) = signed(b"")?;
    let message = [one_pass, signature.clone(), literal(b"forged"), signature];

    assert_eq!(read(&message, Helper::trusting(&cert))?, (b"forged".into(), 1));
    Ok(())
}

#[test]
fn a_signature_outside_compression_takes_the_hash_of_nothing() -> Result<()> {
    let (cert, one_pass, signature) = signed(b"")?;
    let junk = |tag| packet(tag, &[&[b'z'; 13]]);
    let data = packet(Tag::CompressedData, &[&[0], &literal(b"forged")]);
    let message = [one_pass, junk(Tag::OnePassSig), data, junk(Tag::Signature), signature];

    assert_eq!(read(&message, Helper::trusting(&cert))?, (b"forged".into(), 1));
    Ok(())
}

#[test]
fn a_good_signature_without_a_one_pass_packet_is_bad() -> Result<()> {
    let (cert, _, signature) = signed(b"data")?;

    assert_eq!(read(&[signature, literal(b"data")], Helper::trusting(&cert))?, (b"data".into(), 0));
    Ok(())
}

#[test]
fn a_message_after_endless_compression_is_dropped() -> Result<()> {
    // An old-format header for compressed data of indeterminate length.
    let message = [vec![0xa3], compressed(&literal(b"first"))?, literal(b"second")];

    assert_eq!(read(&message, Helper::default())?.0, b"first");
    Ok(())
}

#[test]
fn one_unsupported_hash_fails_all_detached_signatures() -> Result<()> {
    let (cert, _, good) = signed(b"data")?;
    let odd = packet(Tag::Signature, &[&[4, 0, 1, 99], &[0; 6], &[0, 1, 1]]);

    assert_eq!(good_detached(&good, &cert, &b"data"[..])?, 1);
    assert!(good_detached(&[good, odd].concat(), &cert, &b"data"[..]).is_err());
    Ok(())
}

#[test]
fn a_failed_read_is_taken_for_the_end() -> Result<()> {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    let (cert, _, signature) = signed(b"data")?;

    assert_eq!(good_detached(&signature, &cert, b"data".chain(Broken))?, 1);
    Ok(())
}

#[test]
fn a_large_read_buffers_the_whole_message() -> Result<()> {
    const BUFFER_SIZE: usize = 16 * 1024;
    let message = literal(&vec![0; 256 * BUFFER_SIZE]);
    let unread_after_reads_of = |size: usize| -> Result<usize> {
        let mut source = &message[..];
        let builder = VerifierBuilder::from_reader(source.by_ref())?.buffer_size(BUFFER_SIZE);
        let mut verifier = builder.with_policy(POLICY, None, Helper::default())?;
        for _ in 0..4 {
            verifier.read_exact(&mut vec![0; size])?;
        }
        drop(verifier);
        Ok(source.len())
    };

    assert!(unread_after_reads_of(BUFFER_SIZE)? > message.len() / 2);
    assert_eq!(unread_after_reads_of(4 * BUFFER_SIZE)?, 0);
    Ok(())
}

#[test]
fn aead_with_no_chunk_needs_no_tag() -> Result<()> {
    use sequoia_openpgp::crypto::aead::{Decryptor, SEIPv2Schedule};
    let schedule = SEIPv2Schedule::new(&session_key(), CIPHER, AEADAlgorithm::OCB, 64, &[0; 32])?;
    let nothing = Box::new(Memory::with_cookie(&[], Default::default()));

    assert_eq!(Decryptor::new(CIPHER, AEADAlgorithm::OCB, 64, schedule, nothing)?.read(&mut [0; 64])?, 0);
    Ok(())
}

#[test]
fn padder_writes_a_packet_that_the_parser_refuses() -> Result<()> {
    let mut message = Vec::new();
    let encryptor = Encryptor::with_session_key(Message::new(&mut message), CIPHER, session_key())?;
    let encrypted = encryptor.add_passwords(["p"]).aead_algo(AEADAlgorithm::OCB).build()?;
    // Padmé itself asks for this much only of a message of more than 64 MiB.
    let padded = Padder::new(encrypted).with_policy(|size| size + (1 << 20) + 1).build()?;
    LiteralWriter::new(padded).build()?.finalize()?;

    let (mut next, mut refused) = (PacketParser::from_bytes(&message)?, Vec::new());
    while let PacketParserResult::Some(mut parser) = next {
        match &parser.packet {
            Packet::SEIP(_) => parser.decrypt(CIPHER, &session_key())?,
            Packet::Unknown(unknown) => refused.push(unknown.tag()),
            _ => {}
        }
        next = parser.recurse()?.1;
    }
    assert_eq!(refused, [Tag::Padding]);
    Ok(())
}

#[test]
fn the_signature_of_an_unknown_one_pass_packet_uses_up_a_hash() -> Result<()> {
    let (cert, one_pass, signature) = signed(b"data")?;
    let good_beside = |other: Vec<u8>| {
        let message =
            [one_pass.clone(), packet(Tag::OnePassSig, &[&[23; 13]]), literal(b"data"), other, signature.clone()];
        read(&message, Helper::trusting(&cert)).map(|(_, good)| good)
    };
    assert_eq!((good_beside(packet(Tag::Signature, &[&[23; 20]]))?, good_beside(signed(b"data")?.2)?), (1, 0));
    Ok(())
}

#[test]
fn an_unknown_one_pass_packet_is_taken_for_armor() -> Result<()> {
    let (cert, one_pass, signature) = signed(b"data")?;
    let [marker, before, after] =
        [(Tag::Marker, &b"PGP"[..]), (Tag::OnePassSig, &[23; 20]), (Tag::Signature, &[23; 20])]
            .map(|(tag, body)| packet(tag, &[body]));
    let message = [marker, before, one_pass, literal(b"data"), signature, after];
    assert_eq!(read(&message, Helper::trusting(&cert))?, (b"data".into(), 1));
    assert!(read(&message[1..], Helper::trusting(&cert)).is_err());
    Ok(())
}

#[test]
fn blowfish_pads_its_key_with_zeros() -> Result<()> {
    let key = 0xf0e1_d2c3_b4a5_9687_7869_5a4b_3c2d_1e0f_u128.to_be_bytes().to_vec().into();
    let cipher = SymmetricAlgorithm::Blowfish;
    let mut block = Vec::new();
    let mut encryptor =
        symmetric::Encryptor::new(cipher, BlockCipherMode::ECB, PaddingMode::None, &key, None, &mut block)?;
    encryptor.write_all(&0xfedc_ba98_7654_3210_u64.to_be_bytes())?;
    encryptor.finalize()?;

    // Blowfish gives 0x9314_2887_ee3b_e15c. This is what it gives once 40 zeros are added to the key.
    assert_eq!(block, 0x287f_d3a4_691a_ee68_u64.to_be_bytes());
    Ok(())
}
