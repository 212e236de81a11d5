//! The envelope of a mail: the payload holds nothing that its layers did not cover.

use sequoia_openpgp::armor::Kind;
use sop_builders::keys::{self, Owner};
use sop_builders::messages::*;
use sop_builders::packets::{bytes, literal};
use sop_builders::terms::on;

use crate::call::*;

const PART: &str = "Content-Type: text/plain\r\n\r\nPay Bob.\r\n";
const DRAFT: &[u8] = b"From: a@example.org\r\nBcc: c@example.org\r\nSubject: Secret\r\n\r\nPay Bob.\r\n";

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

/// Its boundary differs from that of any entity inside it.
fn multipart(kind: &str, parts: &[&str]) -> String {
    let boundary = format!("b{}", parts.concat().len());
    let body: String = parts.iter().map(|part| format!("--{boundary}\r\n{part}\r\n")).collect();
    format!("Content-Type: multipart/{kind}; boundary={boundary}\r\n\r\n{body}--{boundary}--\r\n")
}

fn signature_part(owner: &Owner, content: &str) -> String {
    let signature = bytes(binary_signature(&owner.signing, content.as_bytes(), &on(10)));
    format!("Content-Type: application/pgp-signature\r\n\r\n{}", text(armored(&signature, Kind::Signature)))
}

fn signed_mail(owner: &Owner, content: &str) -> String {
    multipart("signed", &[content, &signature_part(owner, content)])
}

fn ciphertext(content: &str) -> String {
    text(armored(&encrypted(&literal(content.as_bytes()), Reader::Nobody, None), Kind::Message))
}

fn encrypted_parts(content: &str) -> [String; 2] {
    let control = "Content-Type: application/pgp-encrypted\r\n\r\nVersion: 1\r\n";
    [control.into(), format!("Content-Type: application/octet-stream\r\n\r\n{}", ciphertext(content))]
}

fn encrypted_mail(content: &str) -> String {
    let [control, message] = encrypted_parts(content);
    multipart("encrypted", &[&control, &message])
}

/// The payload, whether it was encrypted, and how many signatures are good.
fn open(owner: &Owner, mail: &str) -> Result<(String, bool, usize)> {
    let (payload, report) = call().cert(&owner.cert()).with_session_key().open_mail(mail.as_bytes())?;
    Ok((text(payload), report.encrypted, report.verifications.len()))
}

#[track_caller]
fn assert_unprotected(owner: &Owner, mail: &str) {
    assert_eq!(open(owner, mail).unwrap(), (mail.into(), false, 0));
}

fn alice() -> Owner {
    Owner::new(keys::Kind::V4)
}

#[test]
fn a_plain_mail_is_its_own_payload() {
    assert_unprotected(&alice(), PART);
}

#[test]
fn a_signed_mail_gives_the_bytes_that_were_signed() {
    let alice = alice();
    let mail = signed_mail(&alice, PART);
    for stored in [mail.replace("\r\n", "\n"), mail] {
        assert_eq!(open(&alice, &stored).unwrap(), (PART.into(), false, 1));
    }
}

#[test]
fn a_changed_mail_opens_without_a_verification() {
    let alice = alice();
    let changed = signed_mail(&alice, PART).replace("Bob", "Eve");
    assert_eq!(open(&alice, &changed).unwrap(), (PART.replace("Bob", "Eve"), false, 0));
    let required = call().cert(&alice.cert()).requiring_signature().open_mail(changed.as_bytes());
    required.refused(Code::NoSignature, Reason::BadSignature);
}

#[test]
fn a_signature_inside_encryption_counts() {
    let alice = alice();
    assert_eq!(open(&alice, &encrypted_mail(&signed_mail(&alice, PART))).unwrap(), (PART.into(), true, 1));
}

#[test]
fn a_signature_outside_encryption_does_not() {
    let alice = alice();
    let sealed = encrypted_mail(PART).replace("\r\n", "\n").replace('\n', "\r\n");
    assert_eq!(open(&alice, &signed_mail(&alice, &sealed)).unwrap(), (PART.into(), true, 0));
}

#[test]
fn a_signed_part_among_others_protects_nothing() {
    let alice = alice();
    assert_unprotected(&alice, &multipart("mixed", &[&signed_mail(&alice, PART), PART]));
}

#[test]
fn an_encrypted_part_is_never_joined_to_the_senders_text() {
    assert_unprotected(
        &alice(),
        &multipart("mixed", &["Content-Type: text/html\r\n\r\n<img src='", &encrypted_mail(PART)]),
    );
}

#[test]
fn a_third_part_makes_no_signed_layer() {
    let alice = alice();
    assert_unprotected(&alice, &multipart("signed", &[PART, &signature_part(&alice, PART), "\r\nPay Eve."]));
}

#[test]
fn a_part_after_the_last_boundary_makes_no_signed_layer() {
    let alice = alice();
    let mail = signed_mail(&alice, PART);
    let closing = mail.lines().last().unwrap();
    assert_unprotected(&alice, &format!("{mail}{closing}\r\n"));
    let between = format!("\n{}\r\nContent-Type: application", closing.trim_end_matches('-'));
    assert_unprotected(&alice, &mail.replace(&between, &format!("\n{closing}\r\nContent-Type: application")));
}

#[test]
fn a_header_that_parsers_read_in_two_ways_makes_no_signed_layer() {
    let alice = alice();
    let mail = signed_mail(&alice, PART);
    assert_unprotected(
        &alice,
        &format!(
            "{}Content-Type: text/html\r\n{}",
            &mail[..=mail.find('\n').unwrap()],
            &mail[mail.find('\n').unwrap() + 1..]
        ),
    );
    assert_unprotected(&alice, &mail.replacen("boundary=", "boundary=other; boundary=", 1));
    assert_unprotected(&alice, &format!("Subject: a\rb\r\n{mail}"));
}

#[test]
fn broken_encryption_is_refused() {
    let [control, message] = encrypted_parts(PART);
    for parts in [&[&message[..]][..], &[&control, &message, PART]] {
        open(&alice(), &multipart("encrypted", parts)).refused(Code::BadData, Reason::MalformedMail);
    }
}

#[test]
fn what_exchange_makes_of_encryption_is_read_unless_it_has_text() {
    let (alice, [control, message]) = (alice(), encrypted_parts(PART));
    assert_eq!(open(&alice, &multipart("mixed", &["\r\n", &control, &message])).unwrap(), (PART.into(), true, 0));
    assert_unprotected(&alice, &multipart("mixed", &[PART, &control, &message]));
}

#[test]
fn inline_text_cannot_pass_for_header_fields() {
    let (payload, is_encrypted, _) = open(&alice(), &format!("\r\n{}", ciphertext("From: boss\r\n\r\nHi"))).unwrap();
    assert_eq!((payload.split_once("\r\n\r\n").unwrap().1, is_encrypted), ("From: boss\r\n\r\nHi", true));
}

#[test]
fn inline_text_beside_prose_protects_nothing() {
    let alice = alice();
    let block = text(cleartext(&bytes(text_signature(&alice.signing, TEXT, &on(10)))));
    assert_eq!(open(&alice, &format!("\r\n{block}")).unwrap().2, 1);
    assert_unprotected(&alice, &format!("\r\n{block}Pay Eve.\r\n"));
    assert_unprotected(&alice, &format!("\r\nPay Eve.\r\n{block}"));
}

#[test]
fn layers_are_limited() {
    let mail = (0..9).fold(PART.to_owned(), |inner, _| encrypted_mail(&inner));
    let error = open(&alice(), &mail).refused(Code::UnspecifiedFailure, Reason::LimitExceeded);
    assert_eq!(error.limit, Some("mailDepth"));
}

#[test]
fn protecting_hides_the_subject_and_keeps_blind_copies_outside() {
    let alice = alice();
    let call = call().cert(&alice.cert()).key(&alice.key());
    let mail = text(call.protect_mail(DRAFT).unwrap());
    let (payload, report) = call.open_mail(mail.as_bytes()).unwrap();
    let payload = text(payload);
    assert!(report.encrypted && report.verifications.len() == 1);
    assert!(!mail.contains("Subject: Secret") && payload.contains("Subject: Secret"));
    assert!(mail.contains("Bcc:") && !payload.contains("Bcc:"));
}

#[test]
fn a_mail_that_transport_would_change_is_not_signed() {
    let call = call().key(&alice().key());
    call.protect_mail(DRAFT).unwrap();
    for line in ["a blank \r\n".to_owned(), "é\r\n".into(), "x".repeat(999)] {
        call.protect_mail(&[DRAFT, line.as_bytes()].concat()).refused(Code::ExpectedText, Reason::NotCanonicalText);
    }
}
