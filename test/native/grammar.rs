//! Which orders of packets are a message, and what their signatures then cover.

use sequoia_openpgp::packet::{Signature, Tag};
use sequoia_openpgp::types::AEADAlgorithm::OCB;
use sequoia_openpgp::types::CompressionAlgorithm::{BZip2, Uncompressed, Zip, Zlib};
use sop_builders::keys::{Kind, Owner};
use sop_builders::messages::*;
use sop_builders::packets::{MARKER, bytes, literal, packet, padding};
use sop_builders::terms::on;

use crate::call::*;

/// A call that trusts the signer, and its signature over `data`.
pub fn signature_over(data: &[u8]) -> (Call, Signature) {
    let owner = Owner::new(Kind::V4);
    (call().cert(&owner.cert()).with_session_key(), binary_signature(&owner.signing, data, &on(10)))
}

fn unknown_one_pass() -> Vec<u8> {
    packet(Tag::OnePassSig, &[&[9; 13]])
}

#[test]
fn a_signed_message_may_be_compressed() {
    let (call, signature) = signature_over(TEXT);
    for algorithm in [Uncompressed, Zip, Zlib, BZip2] {
        let (data, report) = call.inline_verify(&compressed(&signed(&signature, TEXT), algorithm)).unwrap();
        assert_eq!(data, TEXT);
        assert!(matches!(report.layers[..], [MessageLayer::Compress { .. }, MessageLayer::Sign { level: 0, .. }]));
    }
}

#[test]
fn a_signature_may_stand_before_the_data() {
    let (call, signature) = signature_over(TEXT);
    assert_eq!(call.inline_verify(&[bytes(signature.clone()), literal(TEXT)].concat()).unwrap().0, TEXT);
    call.inline_verify(&[bytes(signature), literal(b"other")].concat())
        .refused(Code::NoSignature, Reason::BadSignature);
}

#[test]
fn each_of_two_signatures_has_its_own_outcome() {
    let ((call, known), (_, unknown)) = (signature_over(TEXT), signature_over(TEXT));
    let (_, report) =
        call.inline_verify(&[one_pass(&unknown, false), signed(&known, TEXT), bytes(unknown)].concat()).unwrap();
    assert_eq!(statuses(&report.layers), [SignatureStatus::Good, SignatureStatus::MissingKey]);
}

#[test]
fn data_alone_is_not_signed() {
    signature_over(TEXT).0.inline_verify(&literal(TEXT)).refused(Code::NoSignature, Reason::NotSigned);
}

#[test]
fn signatures_alone_are_no_message() {
    let (call, signature) = signature_over(TEXT);
    call.inline_verify(&bytes(signature)).refused(Code::BadData, Reason::ExpectedMessage);
}

#[test]
fn a_one_pass_packet_needs_its_signature() {
    let (call, signature) = signature_over(TEXT);
    let result = call.inline_verify(&[one_pass(&signature, true), literal(TEXT)].concat());
    result.refused(Code::BadData, Reason::MalformedMessage);
}

#[test]
fn a_signature_after_the_data_needs_its_one_pass_packet() {
    let (call, signature) = signature_over(TEXT);
    call.inline_verify(&[literal(TEXT), bytes(signature)].concat()).refused(Code::BadData, Reason::MalformedMessage);
}

#[test]
fn a_second_message_is_refused() {
    let (call, signature) = signature_over(TEXT);
    let (plain, sealed) = (signed(&signature, TEXT), encrypted(&literal(TEXT), Reader::Nobody, None));
    for first in [plain.clone(), compressed(&plain, Zip)] {
        call.inline_verify(&[first, literal(b"more")].concat()).refused(Code::BadData, Reason::MultipleMessages);
    }
    call.decrypt(&sealed.repeat(2)).refused(Code::BadData, Reason::MultipleMessages);
}

#[test]
fn a_second_literal_cannot_share_a_signature() {
    let (call, signature) = signature_over(TEXT);
    let message = [one_pass(&signature, true), literal(TEXT), literal(b"more"), bytes(signature)].concat();
    call.inline_verify(&message).refused(Code::BadData, Reason::MultipleMessages);
}

#[test]
fn markers_and_padding_may_stand_anywhere() {
    let (call, signature) = signature_over(TEXT);
    let packets = [one_pass(&signature, true), literal(TEXT), bytes(signature)];
    for (place, filler) in (0..=3).flat_map(|place| [(place, MARKER.to_vec()), (place, padding())]) {
        let message = [packets[..place].concat(), filler, packets[place..].concat()].concat();
        assert_eq!(call.inline_verify(&message).unwrap().0, TEXT, "at {place}");
    }
}

#[test]
fn signed_data_cannot_be_cut_by_passing_its_start_off_as_a_packet() {
    let (call, signature) = signature_over(&[&padding(), TEXT].concat());
    let message = [one_pass(&signature, true), padding(), literal(TEXT), bytes(signature)].concat();
    call.inline_verify(&message).refused(Code::BadData, Reason::MalformedMessage);
    let (_, report) = call.decrypt(&encrypted(&message, Reader::Nobody, None)).unwrap();
    assert_eq!(report.verifications, []);
}

#[test]
fn a_signature_over_nothing_does_not_cover_the_data_after_it() {
    let (call, signature) = signature_over(b"");
    let message = [one_pass(&signature, true), bytes(signature.clone()), literal(TEXT), bytes(signature)].concat();
    call.inline_verify(&message).refused(Code::BadData, Reason::MalformedMessage);
}

#[test]
fn a_signature_outside_compression_is_never_good() {
    let (call, signature) = signature_over(b"");
    let (start, end) =
        ([one_pass(&signature, false), unknown_one_pass()], [packet(Tag::Signature, &[&[9; 13]]), bytes(signature)]);
    let message = [start.concat(), compressed(&literal(TEXT), Zip), end.concat()].concat();
    call.inline_verify(&message).refused(Code::NoSignature, Reason::MalformedSignature);
}

#[test]
fn a_one_pass_packet_of_an_unknown_version_hides_no_good_signature() {
    let ((call, signature), (_, other)) = (signature_over(TEXT), signature_over(TEXT));
    let message = [one_pass(&signature, false), unknown_one_pass(), literal(TEXT), bytes(other), bytes(signature)];
    assert_eq!(call.inline_verify(&message.concat()).unwrap().1.verifications.len(), 1);
}

#[test]
fn compression_is_nested_only_so_deep() {
    let (call, signature) = signature_over(TEXT);
    let nested = |depth| (0..depth).fold(signed(&signature, TEXT), |inner, _| compressed(&inner, Zip));
    call.inline_verify(&nested(16)).unwrap();
    let error = call.inline_verify(&nested(17)).refused(Code::UnspecifiedFailure, Reason::LimitExceeded);
    assert_eq!(error.limit, Some("maxRecursionDepth"));
}

#[test]
fn encryption_is_opened_only_as_the_outermost_layer() {
    let (call, inner) = (call().with_session_key(), encrypted(&literal(TEXT), Reader::Nobody, None));
    call.decrypt(&compressed(&inner, Zip)).refused(Code::BadData, Reason::NotEncrypted);
    call.decrypt(&encrypted(&inner, Reader::Nobody, Some(OCB))).refused(Code::CannotDecrypt, Reason::WrongKeyOrDamaged);
}

#[test]
fn decrypting_refuses_what_is_not_encrypted_and_verifying_what_is() {
    let (call, signature) = signature_over(TEXT);
    let plain = signed(&signature, TEXT);
    call.decrypt(&plain).refused(Code::BadData, Reason::NotEncrypted);
    call.inline_verify(&encrypted(&plain, Reader::Nobody, None)).refused(Code::BadData, Reason::ExpectedMessage);
}

#[test]
fn a_session_key_packet_makes_no_plain_data_encrypted() {
    let sealed = encrypted(&literal(TEXT), Reader::Password, None);
    let message = [sop_builders::packets::split(&sealed).remove(0).framed, literal(TEXT)].concat();
    call().with_session_key().decrypt(&message).refused(Code::BadData, Reason::MalformedMessage);
}

#[test]
fn detaching_gives_what_verifies() {
    let (call, signature) = signature_over(TEXT);
    let (data, signatures) = call.inline_detach(&compressed(&signed(&signature, TEXT), Zlib)).unwrap();
    assert_eq!((&data[..], call.verify(&signatures, &data).unwrap().len()), (TEXT, 1));
}

#[test]
fn armor_takes_one_message_or_keys_and_no_mixture() {
    let (owner, message) = (Owner::new(Kind::V4), literal(TEXT));
    for packets in [owner.cert(), owner.key(), message.clone()] {
        assert_eq!(call().rearmor(&call().rearmor(&packets, true).unwrap(), false).unwrap(), packets);
    }
    for packets in [message.repeat(2), [owner.cert(), message].concat(), unknown_one_pass()] {
        call().rearmor(&packets, true).refused(Code::BadData, Reason::MalformedMessage);
    }
}
