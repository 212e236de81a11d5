//! Input that makes Sequoia panic, or never return.

use std::thread;
use std::time::{Duration, UNIX_EPOCH};

use sequoia_openpgp::crypto::Signer;
use sequoia_openpgp::crypto::mpi::{self, MPI};
use sequoia_openpgp::packet::key::{Key4, UnspecifiedRole};
use sequoia_openpgp::packet::pkesk::{PKESK3, PKESK6};
use sequoia_openpgp::packet::{Key, PKESK, Tag};
use sequoia_openpgp::parse::buffered_reader::{BufferedReader, Dup, Memory};
use sequoia_openpgp::types::{Curve, HashAlgorithm, PublicKeyAlgorithm};
use sequoia_openpgp::{Profile, Result};

use crate::support::*;

/// Asserts that `work` panics with a message that holds `expected`.
#[track_caller]
fn assert_panics<T>(expected: &str, work: impl FnOnce() -> T) {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).err().expect("a panic");
    let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    assert!(message.is_some_and(|message| message.contains(expected)), "another panic: {message:?}");
}

#[test]
fn a_huge_version_4_key_has_no_fingerprint() -> Result<()> {
    let subkey = packet(Tag::PublicSubkey, &[&[4, 0, 0, 0, 0, 99], &[0x55; 65_530]]);
    let cert = person(Profile::RFC4880)?;

    assert_panics("v4 key hashing is infallible", || {
        followed_by(&cert, &[subkey]).map(|cert| cert.keys().map(|key| key.key().fingerprint()).collect::<Vec<_>>())
    });
    Ok(())
}

/// A subpacket's length has 32 bits, so a packet reaches this only where `usize` has no more. The test makes the call
/// that the parser would make there.
#[test]
fn a_huge_subpacket_overflows_the_cursor() -> Result<()> {
    let mut reader = Dup::new(Memory::new(&[0; 16]));
    reader.steal(8)?;

    let expected = if cfg!(debug_assertions) { "overflow" } else { "data.len() >= amount" };
    assert_panics(expected, || reader.steal(usize::MAX - 1));
    Ok(())
}

#[test]
fn subpacket_lengths_of_two_forms_cannot_be_compared() -> Result<()> {
    // Both lengths are 8,384.
    let with_length = |length: &[u8]| junk_signature(&[length, &[100], &[0; 8383]].concat(), &[]);
    let signatures = [with_length(&[255, 0, 0, 0x20, 0xc0]), with_length(&[224, 0])];
    let cert = person(Profile::RFC4880)?;

    assert_panics("Invalid buffer size", || followed_by(&cert, &signatures));
    Ok(())
}

#[test]
fn a_short_session_key_is_indexed_out_of_bounds() -> Result<()> {
    let key: Key<_, UnspecifiedRole> = Key4::generate_ecc(false, Curve::Cv25519)?.into();
    let mut decryptor = key.clone().into_keypair()?;
    let version_3 = PKESK::from(PKESK3::new(None, key.pk_algo(), key.encrypt(&vec![].into())?)?);
    let version_6 = PKESK::from(PKESK6::new(None, key.pk_algo(), key.encrypt(&vec![9].into())?)?);

    assert_panics("out of bounds", || version_3.decrypt(&mut decryptor, None));
    let expected = if cfg!(debug_assertions) { "overflow" } else { "out of bounds" };
    assert_panics(expected, || version_6.decrypt(&mut decryptor, None));
    Ok(())
}

#[test]
fn seipd_1_with_no_room_for_an_mdc() -> Result<()> {
    let message = packet(Tag::SEIP, &[&[1], &cfb(&[0; 21])?]);

    assert_panics("UnexpectedEof", || read(&[message], Helper::default()));
    Ok(())
}

#[test]
fn seipd_1_cut_at_a_partial_length() -> Result<()> {
    // A first part of 512 bytes, with no length after it.
    let message = [vec![0xd2, 0xe9, 1], cfb(&[0; 512 - 1 - 18])?];

    assert_panics("UnexpectedEof", || read(&message, Helper::default()));
    Ok(())
}

#[test]
fn dsa_with_a_tiny_q_signs_for_ever() -> Result<()> {
    let [p, q, g, y] = [7, 3, 2, 2].map(|number| MPI::new(&[number]));
    let (public, secret) = (mpi::PublicKey::DSA { p, q, g, y }, mpi::SecretKeyMaterial::DSA { x: vec![1].into() });
    #[expect(deprecated)]
    let key = Key4::<_, UnspecifiedRole>::with_secret(UNIX_EPOCH, PublicKeyAlgorithm::DSA, public, secret.into())?;
    let mut signer = Key::from(key).into_keypair()?;

    // The thread ends with the process.
    let signing = thread::spawn(move || signer.sign(HashAlgorithm::SHA256, &[1; 32]));
    thread::sleep(Duration::from_secs(2));
    assert!(!signing.is_finished());
    Ok(())
}
