//! Keys and signatures of kinds that we lack, and secrets that are not where they belong.

use sequoia_openpgp::Packet;
use sequoia_openpgp::crypto::mpi;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::packet::key::{Key6, PublicParts, SubordinateRole};
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::types::{PublicKeyAlgorithm, SignatureType};
use sop_builders::foreign::Foreign;
use sop_builders::keys::{Kind, Owner, locked, public, secret, subkey};
use sop_builders::messages::{TEXT, binary_signature, one_pass};
use sop_builders::packets::{bytes, literal, packet, split};
use sop_builders::terms::{ENCRYPT, on};
use sop_builders::{PASSWORD, day};

use crate::call::*;
use crate::keyrings::holds;

fn has_secret(bytes: &[u8]) -> bool {
    split(bytes).iter().any(|it| matches!(it.tag.into(), Tag::SecretKey | Tag::SecretSubkey))
}

fn key_with(owner: &Owner, foreign: Foreign) -> Vec<u8> {
    [owner.key(), foreign.secret(owner), owner.bind_foreign(foreign, &on(0))].concat()
}

#[test]
fn a_subkey_that_we_cannot_use_is_carried_along_and_its_secret_is_not_published() {
    let (v4, v6) = (Owner::new(Kind::V4), Owner::new(Kind::V6));
    for (owner, foreign) in [(&v4, Foreign::Brainpool), (&v4, Foreign::Kyber), (&v6, Foreign::UnknownAlgorithm)] {
        let call = call().key(&key_with(owner, foreign));
        let cert = call.extract_cert().unwrap();
        for output in [&cert, &call.revoke_key().unwrap(), &crate::call::call().cert(&cert).minimize_certs().unwrap()] {
            assert!(holds(output, &foreign.public(owner)) && !has_secret(output), "{foreign:?}");
        }
        let edited = call.edit_key(|edit| edit.add_user_ids = vec!["Another".into()]).unwrap();
        assert!(holds(&edited, &foreign.secret(owner)), "{foreign:?}");
        assert!(call.cert(&cert).inspect().can_encrypt);
    }
}

#[test]
fn a_secret_that_cannot_be_told_from_its_public_part_makes_no_certificate() {
    let key = key_with(&Owner::new(Kind::V4), Foreign::UnknownAlgorithm);
    call().key(&key).extract_cert().refused(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedAlgorithm);
}

#[test]
fn no_secret_keeps_its_old_password_in_silence() {
    let owner = Owner::new(Kind::V4);
    call().key(&key_with(&owner, Foreign::Brainpool)).remove_key_password().unwrap();
    let refusal = call().key(&key_with(&owner, Foreign::Kyber)).remove_key_password();
    refusal.refused(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion);
}

#[test]
fn loading_needs_the_password_even_if_no_locked_secret_is_usable() {
    let owner = Owner::new(Kind::V4);
    let brainpool = Packet::from_bytes(&Foreign::Brainpool.secret(&owner)).unwrap();
    let key = [owner.key(), locked(&[brainpool], PASSWORD), owner.bind_foreign(Foreign::Brainpool, &on(0))].concat();
    call().key(&key).key_password("wrong").load_keys().refused(Code::KeyIsProtected, Reason::KeyLocked);
    assert_eq!(call().key(&key).key_password(PASSWORD).load_keys().unwrap(), 1);
}

#[test]
fn loading_a_backup_leaves_the_contacts_out() {
    let [owner, contact, absent] = [Kind::V4; 3].map(Owner::new);
    let backup = [owner.key(), contact.cert()].concat();
    assert_eq!(call().key(&backup).load_keys().unwrap(), 1);
    call().key(&owner.key()).key(&contact.cert()).load_keys().refused(Code::BadData, Reason::ExpectedKey);
    let with_revocation = [backup, bytes(absent.revoke(&on(5)))].concat();
    call().key(&with_revocation).load_keys().refused(Code::BadData, Reason::ExpectedCertificate);
}

#[test]
fn a_secret_in_a_public_packet_is_no_secret() {
    let owner = Owner::new(Kind::V4);
    let smuggled = packet(Tag::PublicSubkey, &[&split(&secret(&[subkey(&owner.encryption)]))[0].body]);
    let cert = [owner.cert(), smuggled].concat();
    assert!(!call().cert(&cert).inspect().secret);
    let key = [secret(&owner.head(&on(0))), cert].concat();
    let message = call().cert(&owner.cert()).encrypt().unwrap();
    assert_eq!(call().key(&key).decrypt(&message).err().map(|error| error.code), Some(Code::CannotDecrypt));
}

#[test]
fn a_key_with_unusable_numbers_is_known_as_such() {
    let owner = Owner::new(Kind::V6);
    let zero = mpi::PublicKey::X25519 { u: [0; 32] };
    let key = bytes(Packet::PublicSubkey(
        Key6::<PublicParts, SubordinateRole>::new(day(0), PublicKeyAlgorithm::X25519, zero).unwrap().into(),
    ));
    let binding = owner.over_raw_subkey(SignatureType::SubkeyBinding, &split(&key)[0].body, &on(0).usage(ENCRYPT));
    let call = call().cert(&[public(&owner.head(&on(0))), key, bytes(binding)].concat());
    assert!(!call.inspect().can_encrypt);
    assert_eq!(call.encrypt().reason(), Some(Reason::MalformedPacket));
}

#[test]
fn a_signature_of_a_kind_that_we_lack_is_called_unsupported() {
    let owner = Owner::new(Kind::V4);
    let signature = binary_signature(&owner.signing, TEXT, &on(5));
    let kinds = [
        (0, 5, Reason::UnsupportedVersion),
        (2, 99, Reason::UnsupportedAlgorithm),
        (3, 99, Reason::UnsupportedAlgorithm),
    ];
    for (field, value, reason) in kinds {
        let mut body = split(&bytes(signature.clone())).remove(0).body;
        body[field] = value;
        let (changed, call) = (packet(Tag::Signature, &[&body]), call().cert(&owner.cert()));
        call.verify(&changed, TEXT).refused(Code::NoSignature, reason);
        let message = [one_pass(&signature, true), literal(TEXT), changed].concat();
        call.inline_verify(&message).refused(Code::NoSignature, reason);
    }
}

#[test]
fn a_made_up_copy_of_a_secret_does_not_replace_the_real_one() {
    let owner = Owner::new(Kind::V4);
    let real = Foreign::Brainpool.secret(&owner);
    let mut body = split(&real).remove(0).body;
    let end = body.len() - 3;
    (body[end], body[end - 1]) = (body[end] + 1, body[end - 1] - 1);
    let copies = [packet(Tag::SecretSubkey, &[&body]), locked(&[Packet::from_bytes(&real).unwrap()], PASSWORD)];
    let key = [owner.key(), copies.concat(), owner.bind_foreign(Foreign::Brainpool, &on(0))].concat();
    call().key(&key).key_password(PASSWORD).remove_key_password().refused(Code::BadData, Reason::SecretMismatch);
    assert!(holds(&call().cert(&key).cert(&owner.cert()).split_certs().unwrap()[0], &copies[1]));
}

#[test]
fn a_damaged_length_puts_no_secret_into_a_certificate() {
    let owner = Owner::new(Kind::V6);
    let mut body = split(&secret(&[subkey(&owner.encryption)])).remove(0).body;
    body[9] = body.len() as u8 - 10;
    let key = [secret(&owner.head(&on(0))), packet(Tag::SecretSubkey, &[&body])].concat();
    call().key(&key).extract_cert().refused(Code::BadData, Reason::MalformedPacket);
    call().key(&secret(&[owner.head(&on(0)), vec![subkey(&owner.encryption)]].concat())).extract_cert().unwrap();
}

#[test]
fn a_key_with_no_secret_that_we_can_read_is_not_loaded() {
    let owner = Owner::new(Kind::V4);
    let key = [owner.cert(), Foreign::Kyber.secret(&owner)].concat();
    call()
        .key(&key)
        .key_password("any")
        .load_keys()
        .refused(Code::UnsupportedAsymmetricAlgo, Reason::UnsupportedVersion);
}
