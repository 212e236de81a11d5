//! What becomes of a signature over data, under a sound key.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::HashAlgorithm::{MD5, SHA1};
use sequoia_openpgp::types::SignatureType;
use sop_builders::day;
use sop_builders::keys::{Kind, Owner, fingerprint, pair};
use sop_builders::messages::*;
use sop_builders::packets::{bytes, packet};
use sop_builders::terms::{Terms, on};

use crate::call::*;
use crate::certificates::owners;

/// Asserts that the detached and the inline form of a signature fare alike.
#[track_caller]
fn verdict(call: Call, owner: &Owner, terms: &Terms) -> Result<Vec<Verification>> {
    let (call, signature) = (call.cert(&owner.cert()), binary_signature(&owner.signing, TEXT, terms));
    let detached = call.verify(&bytes(signature.clone()), TEXT);
    assert_eq!(call.inline_verify(&signed(&signature, TEXT)).reason(), detached.clone().reason());
    detached
}

#[test]
fn a_good_signature_says_who_made_it_and_when() {
    for owner in owners() {
        let [good] = &verdict(call(), &owner, &on(10)).unwrap()[..] else { panic!("one is good") };
        assert_eq!(good.created, day(10).into());
        assert_eq!((&good.primary_key, &good.signing_key), (&owner.fingerprint(), &fingerprint(&owner.signing)));
    }
}

#[test]
fn changed_data_is_a_bad_signature() {
    for owner in owners() {
        let (call, signature) = (call().cert(&owner.cert()), binary_signature(&owner.signing, TEXT, &on(10)));
        call.verify(&bytes(signature.clone()), b"other").refused(Code::NoSignature, Reason::BadSignature);
        call.inline_verify(&signed(&signature, b"other")).refused(Code::NoSignature, Reason::BadSignature);
    }
}

#[test]
fn no_switch_and_no_date_makes_changed_data_good() {
    let owner = Owner::new(Kind::V4);
    let cert = sop_builders::keys::public(&[owner.head(&on(40)), owner.subkeys(&on(40))].concat());
    let call = call().cert(&cert).allowing(&[Allow::RenewedKeys, Allow::MissingKeyFlags]);
    for made in [10, 50, 200] {
        let signature = bytes(binary_signature(&owner.signing, TEXT, &on(made)));
        call.verify(&signature, b"other").refused(Code::NoSignature, Reason::BadSignature);
    }
}

#[test]
fn a_strangers_signature_has_an_unknown_signer() {
    let [owner, stranger] = owners();
    let signature = bytes(binary_signature(&stranger.signing, TEXT, &on(10)));
    let error = call().cert(&owner.cert()).verify(&signature, TEXT).refused(Code::NoSignature, Reason::UnknownSigner);
    assert_eq!(error.signatures.as_ref().unwrap()[0].status, SignatureStatus::MissingKey);
}

#[test]
fn sha1_needs_its_switch_and_md5_has_none() {
    let (owner, lenient) = (Owner::new(Kind::V4), call().allowing(&[Allow::Sha1Signatures]));
    let error = verdict(call(), &owner, &on(10).hash(SHA1)).refused(Code::NoSignature, Reason::WeakHash);
    assert_eq!(error.switches, Some(vec![Allow::Sha1Signatures]));
    verdict(lenient.clone(), &owner, &on(10).hash(SHA1)).unwrap();
    assert_eq!(verdict(lenient, &owner, &on(10).hash(MD5)).refused(Code::NoSignature, Reason::WeakHash).switches, None);
}

#[test]
fn the_switch_for_self_signatures_lets_no_sha1_in_on_data() {
    let call = call().allowing(&[Allow::Sha1SelfSignatures]);
    verdict(call, &Owner::new(Kind::V4), &on(10).hash(SHA1)).refused(Code::NoSignature, Reason::WeakHash);
}

#[test]
fn a_signature_expires() {
    for owner in owners() {
        verdict(call().on(19), &owner, &on(10).lasts(10)).unwrap();
        verdict(call().on(20), &owner, &on(10).lasts(10)).refused(Code::NoSignature, Reason::SignatureExpired);
    }
}

#[test]
fn a_signature_from_the_future_is_outside_the_window() {
    for owner in owners() {
        verdict(call().on(9), &owner, &on(10)).refused(Code::NoSignature, Reason::SignatureOutsideWindow);
    }
}

#[test]
fn a_critical_notation_voids_a_signature() {
    for owner in owners() {
        let terms = on(10).critical_notation("x@example.org");
        verdict(call(), &owner, &terms).refused(Code::NoSignature, Reason::UnknownCritical);
    }
}

#[test]
fn a_signature_that_is_not_over_data_verifies_none() {
    for owner in owners() {
        let standalone = on(10).of_type(SignatureType::Standalone).sign_standalone(&mut pair(&owner.signing)).unwrap();
        let result = call().cert(&owner.cert()).verify(&bytes(standalone), b"");
        result.refused(Code::NoSignature, Reason::WrongSignatureType);
    }
}

#[test]
fn only_a_text_signature_lets_line_ends_change() {
    for owner in owners() {
        let call = call().cert(&owner.cert());
        let [binary, text] = [binary_signature, text_signature].map(|sign| bytes(sign(&owner.signing, TEXT, &on(10))));
        call.verify(&text, TEXT).unwrap();
        call.verify(&text, &with_crlf(TEXT)).unwrap();
        call.verify(&binary, &with_crlf(TEXT)).refused(Code::NoSignature, Reason::BadSignature);
    }
}

#[test]
fn a_repeated_signature_is_counted_once() {
    let [owner, _] = owners();
    let signature = bytes(binary_signature(&owner.signing, TEXT, &on(10)));
    assert_eq!(call().cert(&owner.cert()).verify(&signature.repeat(40), TEXT).unwrap().len(), 1);
}

#[test]
fn signatures_that_cannot_be_checked_hide_no_good_one() {
    let [owner, _] = owners();
    let good = bytes(binary_signature(&owner.signing, TEXT, &on(10)));
    let mut unknown_hash = good.clone();
    unknown_hash[5] = 99;
    let (call, odd) = (call().cert(&owner.cert()), [packet(Tag::Signature, &[&[9; 20]]), unknown_hash].concat());
    assert_eq!(call.verify(&[&odd[..], &good].concat(), TEXT).unwrap().len(), 1);
    assert_eq!(call.verify(&odd, TEXT).unwrap_err().code, Code::NoSignature);
}

#[test]
fn the_error_is_that_of_the_signature_that_came_closest() {
    let [owner, stranger] = owners();
    let both = [&stranger, &owner].map(|by| bytes(binary_signature(&by.signing, TEXT, &on(10).lasts(1)))).concat();
    call().cert(&owner.cert()).verify(&both, TEXT).refused(Code::NoSignature, Reason::SignatureExpired);
}

#[test]
fn signatures_are_limited() {
    let [owner, _] = owners();
    let signatures = bytes(binary_signature(&owner.signing, TEXT, &on(10))).repeat(3);
    let result = call().cert(&owner.cert()).limiting(Limit::Signatures, 2).verify(&signatures, TEXT);
    assert_eq!(result.refused(Code::UnspecifiedFailure, Reason::LimitExceeded).limit, Some("signatures"));
}

#[test]
fn a_message_that_was_passed_on_is_not_good_for_its_new_reader() {
    let ([signer, reader], other) = (owners(), Owner::new(Kind::V4));
    let terms = on(10).with(|builder| builder.add_intended_recipient(reader.primary.fingerprint()));
    let inner = signed(&binary_signature(&signer.signing, TEXT, &terms), TEXT);
    let read = |by: &Owner| {
        let call = call().key(&by.key()).cert(&signer.cert()).requiring_signature();
        call.decrypt(&encrypted(&inner, Reader::Key(&by.encryption), None))
    };
    read(&reader).unwrap();
    read(&other).refused(Code::NoSignature, Reason::NotIntendedRecipient);
}

#[test]
fn cleartext_comes_back_as_it_was_signed() {
    for owner in owners() {
        let (call, message) =
            (call().cert(&owner.cert()), cleartext(&bytes(text_signature(&owner.signing, TEXT, &on(10)))));
        assert_eq!(call.inline_verify(&message).unwrap().0, TEXT);
        let changed = String::from_utf8(message).unwrap().replace("first", "last");
        call.inline_verify(changed.as_bytes()).refused(Code::NoSignature, Reason::BadSignature);
    }
}

#[test]
fn cleartext_may_have_no_header_that_could_speak_to_the_reader() {
    let [owner, _] = owners();
    let message = String::from_utf8(cleartext(&bytes(text_signature(&owner.signing, TEXT, &on(10))))).unwrap();
    let result = call().cert(&owner.cert()).inline_verify(message.replace("Hash:", "Note: pay me\nHash:").as_bytes());
    result.refused(Code::BadData, Reason::CleartextHeader);
}
