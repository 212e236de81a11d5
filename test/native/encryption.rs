//! Who can open a message, and what a damaged one gives away.

use sequoia_openpgp::packet::Tag;
use sequoia_openpgp::types::AEADAlgorithm::{self, EAX, GCM, OCB};
use sop_builders::PASSWORD;
use sop_builders::keys::{Kind, Owner, locked, public, secret, subkey};
use sop_builders::messages::*;
use sop_builders::packets::{bytes, literal, packet};
use sop_builders::terms::{SIGN, on};

use crate::call::*;
use crate::certificates::owners;
use crate::grammar::signature_over;

pub const MODES: [Option<AEADAlgorithm>; 4] = [None, Some(OCB), Some(GCM), Some(EAX)];

#[test]
fn each_mode_opens_with_a_key_a_password_or_the_session_key() {
    let owner = Owner::new(Kind::V6);
    for mode in MODES {
        for (reader, call) in [
            (Reader::Key(&owner.encryption), call().key(&owner.key())),
            (Reader::Hidden(&owner.encryption), call().key(&owner.key())),
            (Reader::Password, call().password(PASSWORD)),
            (Reader::Nobody, call().with_session_key()),
        ] {
            assert_eq!(call.decrypt(&encrypted(&literal(TEXT), reader, mode)).unwrap().0, TEXT);
        }
    }
}

#[test]
fn aead_is_written_only_if_every_recipient_reads_it() {
    let [old, new] = owners().map(|owner| owner.cert());
    let mode = |call: Call| call.inspect_message(&call.encrypt().unwrap()).unwrap().aead;
    assert_eq!((mode(call().cert(&new)), mode(call().cert(&new).cert(&old))), (Some("ocb".into()), None));
}

#[test]
fn the_wrong_key_is_told_whom_the_message_is_for() {
    let [owner, other] = owners();
    let message = encrypted(&literal(TEXT), Reader::Key(&owner.encryption), None);
    let error = call().key(&other.key()).decrypt(&message).refused(Code::CannotDecrypt, Reason::WrongKeyOrDamaged);
    assert_eq!(error.recipients, Some(vec![owner.encryption.keyid().to_hex()]));
}

#[test]
fn a_locked_key_is_named_as_the_obstacle() {
    for owner in owners() {
        let (call, message) =
            (call().key(&locked(&owner.usual(), PASSWORD)), call().cert(&owner.cert()).encrypt().unwrap());
        call.decrypt(&message).refused(Code::KeyIsProtected, Reason::KeyLocked);
        assert_eq!(call.key_password(PASSWORD).decrypt(&message).unwrap().0, TEXT);
    }
}

#[test]
fn an_expired_and_revoked_key_still_decrypts() {
    for owner in owners() {
        let ended = [owner.head(&on(0).key_lasts(5)), owner.subkeys(&on(0)), vec![owner.revoke(&on(6)).into()]];
        let message = encrypted(&literal(TEXT), Reader::Key(&owner.encryption), None);
        assert_eq!(call().key(&secret(&ended.concat())).decrypt(&message).unwrap().0, TEXT);
    }
}

#[test]
fn a_subkey_without_its_secret_is_named() {
    let [owner, _] = owners();
    let key = [secret(&owner.head(&on(0))), public(&owner.subkeys(&on(0)))].concat();
    let message = encrypted(&literal(TEXT), Reader::Key(&owner.encryption), None);
    call().key(&key).decrypt(&message).refused(Code::CannotDecrypt, Reason::SecretMissing);
}

#[test]
fn decrypting_with_a_signing_key_needs_its_switch() {
    let (owner, rsa) = (Owner::new(Kind::V4), Kind::Rsa.generate(true, 0));
    let call =
        call().key(&[owner.key(), bytes(subkey(&rsa)), bytes(owner.cross_bind(&rsa, &on(0).usage(SIGN)))].concat());
    let message = encrypted(&literal(TEXT), Reader::Key(&rsa), None);
    call.decrypt(&message).refused(Code::CannotDecrypt, Reason::EncryptedToSigningKey);
    call.allowing(&[Allow::DecryptWithSigningKey]).decrypt(&message).unwrap();
}

#[test]
fn every_changed_byte_of_a_container_gives_the_one_error() {
    let (call, signature) = signature_over(TEXT);
    for mode in [None, Some(OCB)] {
        let message = encrypted(&signed(&signature, TEXT), Reader::Nobody, mode);
        // Past the packet's header and the fields that anyone can read.
        for at in 7..message.len() {
            let mut changed = message.clone();
            changed[at] ^= 0x10;
            assert_eq!(call.decrypt(&changed).reason(), Some(Reason::WrongKeyOrDamaged), "at {at}");
        }
    }
}

#[test]
fn every_cut_of_a_container_gives_the_one_error() {
    for mode in MODES {
        let message = encrypted(&literal(TEXT), Reader::Password, mode);
        let start = sop_builders::packets::split(&message)[0].framed.len();
        for end in start..message.len() {
            let result = call().with_session_key().decrypt(&message[..end]);
            assert_eq!(result.reason(), Some(Reason::WrongKeyOrDamaged), "{mode:?} at {end}");
        }
    }
}

#[test]
fn a_fault_inside_a_container_is_not_told_apart() {
    let cut = literal(TEXT)[..20].to_vec();
    for inner in [Vec::new(), cut, literal(TEXT).repeat(2), b"no packet".to_vec(), Owner::new(Kind::V4).cert()] {
        for mode in [None, Some(OCB)] {
            let result = call().with_session_key().decrypt(&encrypted(&inner, Reader::Nobody, mode));
            result.refused(Code::CannotDecrypt, Reason::WrongKeyOrDamaged);
        }
    }
}

#[test]
fn encryption_without_integrity_is_refused_by_name() {
    let result = call().with_session_key().decrypt(&packet(Tag::SED, &[&[1; 64]]));
    result.refused(Code::BadData, Reason::NoIntegrityProtection);
}

#[test]
fn a_required_signature_withholds_the_data() {
    let (call, _) = signature_over(TEXT);
    let unsigned = encrypted(&literal(&vec![7; 1 << 20]), Reader::Nobody, None);
    call.requiring_signature().decrypt(&unsigned).refused(Code::NoSignature, Reason::NotSigned);
}

#[test]
fn argon2_is_limited_before_it_runs() {
    let call = call().password(PASSWORD).limiting(Limit::Argon2Memory, 1024);
    let error = call.decrypt(&encrypted(&literal(TEXT), Reader::Password, Some(OCB)));
    assert_eq!(error.refused(Code::UnspecifiedFailure, Reason::LimitExceeded).limit, Some("argon2Memory"));
}
