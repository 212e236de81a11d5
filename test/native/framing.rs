//! The ways in which packets state their lengths, and what may stand around them.

use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::CompressionAlgorithm::Zip;
use sop_builders::messages::*;
use sop_builders::packets::{Raw, bytes, literal, packet, split};
use sop_builders::random::Random;

use crate::call::*;
use crate::certificates::owners;
use crate::encryption::MODES;
use crate::grammar::signature_over;

fn only(packet: &[u8]) -> Raw {
    split(packet).remove(0)
}

#[test]
fn data_may_come_in_parts_of_any_size() {
    let data = Random(1).bytes(5000);
    let (call, signature) = signature_over(&data);
    for power in [0, 4, 9, 12] {
        let message = [one_pass(&signature, true), only(&literal(&data)).in_parts(power), bytes(signature.clone())];
        assert_eq!(call.inline_verify(&message.concat()).unwrap().0, data, "2^{power}");
    }
}

#[test]
fn a_container_in_short_parts_may_hold_short_parts() {
    let inner = only(&literal(TEXT)).in_parts(1);
    for mode in MODES {
        let message = only(&encrypted(&inner, Reader::Nobody, mode)).in_parts(2);
        assert_eq!(call().with_session_key().decrypt(&message).unwrap().0, TEXT);
    }
}

#[test]
fn a_container_in_short_parts_has_its_integrity_checked() {
    for mode in MODES {
        let mut container = only(&encrypted(&literal(TEXT), Reader::Nobody, mode));
        *container.body.last_mut().unwrap() ^= 1;
        let result = call().with_session_key().decrypt(&container.in_parts(2));
        result.refused(Code::CannotDecrypt, Reason::WrongKeyOrDamaged);
    }
}

#[test]
fn legacy_headers_are_read() {
    let (call, signature) = signature_over(TEXT);
    for form in 0..3 {
        let message: Vec<_> = split(&signed(&signature, TEXT)).iter().flat_map(|packet| packet.legacy(form)).collect();
        assert_eq!(call.inline_verify(&message).unwrap().0, TEXT);
    }
}

#[test]
fn nothing_hides_behind_compression_that_states_no_length() {
    let (call, signature) = signature_over(TEXT);
    let endless = only(&compressed(&signed(&signature, TEXT), Zip)).legacy(3);
    assert_eq!(call.inline_verify(&endless).unwrap().0, TEXT);
    call.inline_verify(&[endless, literal(TEXT)].concat()).refused(Code::BadData, Reason::MultipleMessages);
}

#[test]
fn no_cut_of_a_signed_message_verifies() {
    let (call, signature) = signature_over(TEXT);
    let message = signed(&signature, TEXT);
    for whole in [compressed(&message, Zip), message] {
        for end in 0..whole.len() {
            assert!(call.inline_verify(&whole[..end]).is_err(), "cut at {end}");
        }
    }
}

#[test]
fn line_ends_and_zeros_may_follow_the_last_packet_and_nothing_else() {
    let (call, signature) = signature_over(TEXT);
    let message = signed(&signature, TEXT);
    for tail in [&b"\r\n"[..], &[0; 500]] {
        call.inline_verify(&[&message, tail].concat()).unwrap();
        call.inline_verify(&[&message, tail, b"x"].concat()).refused(Code::BadData, Reason::MalformedMessage);
    }
}

#[test]
fn trust_packets_and_unknown_ones_that_are_not_critical_are_passed_over() {
    let (call, signature) = signature_over(TEXT);
    for tag in [Tag::Trust, Tag::Private(60)] {
        call.inline_verify(&[signed(&signature, TEXT), packet(tag, &[b"??"])].concat()).unwrap();
    }
    let critical = [signed(&signature, TEXT), packet(Tag::Unknown(39), &[b"??"])].concat();
    call.inline_verify(&critical).refused(Code::BadData, Reason::MalformedMessage);
}

#[test]
fn a_key_packet_must_state_its_length_and_be_whole() {
    let cert = owners()[0].cert();
    for damaged in [only(&cert).in_parts(2), cert[..cert.len() - 1].to_vec()] {
        call().cert(&damaged).inspect_all().refused(Code::BadData, Reason::MalformedPacket);
    }
}

#[test]
fn a_huge_signature_passes_the_limit_on_packets() {
    let (call, _) = signature_over(TEXT);
    let error = call.verify(&packet(Tag::Signature, &[&vec![4; 2 << 20]]), TEXT);
    assert_eq!(error.refused(Code::UnspecifiedFailure, Reason::LimitExceeded).limit, Some("maxPacketSize"));
}

#[test]
fn two_armored_messages_are_refused_and_two_certificates_are_read() {
    let (call, signature) = signature_over(TEXT);
    let result = call.inline_verify(&armored(&signed(&signature, TEXT), Kind::Message).repeat(2));
    result.refused(Code::BadData, Reason::MultipleMessages);
    let certs = owners().map(|owner| armored(&owner.cert(), Kind::PublicKey)).concat();
    assert_eq!(crate::call::call().cert(&certs).inspect_all().unwrap().len(), 2);
}
