//! The operations that unlock and change keys.

use sequoia_openpgp::types::ReasonForRevocation::{KeyRetired, UIDRetired};
use sop_builders::keys::{Kind, Owner, USER_IDS, locked, secret, user_id};
use sop_builders::packets::{bytes, split};
use sop_builders::terms::on;
use sop_builders::{PASSWORD, day};

use crate::call::*;
use crate::certificates::{owners, verify};
use crate::keyrings::holds;

fn expired(owner: &Owner) -> Vec<u8> {
    secret(&[owner.head(&on(0).key_lasts(50)), owner.subkeys(&on(0).key_lasts(50))].concat())
}

#[test]
fn a_certificate_has_no_secret_and_no_local_certification() {
    let [owner, other] = owners();
    let [local, open] = [on(5).local(), on(6)].map(|terms| bytes(other.certify(&owner, USER_IDS[0], &terms)));
    let key = [owner.key(), bytes(user_id(USER_IDS[0])), local.clone(), open.clone()].concat();
    let cert = call().key(&key).extract_cert().unwrap();
    assert!(split(&cert).iter().all(|packet| !matches!(packet.tag, 5 | 7)));
    assert_eq!((holds(&cert, &local), holds(&cert, &open)), (false, true));
}

#[test]
fn a_locked_key_says_whether_a_password_was_tried() {
    for owner in owners() {
        let call = call().key(&locked(&owner.usual(), PASSWORD));
        assert_eq!(call.sign().refused(Code::KeyIsProtected, Reason::KeyLocked).password_tried, Some(false));
        let error = call.clone().key_password("wrong").sign().refused(Code::KeyIsProtected, Reason::KeyLocked);
        assert_eq!(error.password_tried, Some(true));
        call.key_password(PASSWORD).sign().unwrap();
    }
}

#[test]
fn removing_the_password_gives_back_the_same_secrets() {
    for owner in owners() {
        let open = call().key(&locked(&owner.usual(), PASSWORD)).key_password(PASSWORD).remove_key_password().unwrap();
        let keys = split(&owner.key()).into_iter().filter(|packet| matches!(packet.tag, 5 | 7));
        assert_eq!(keys.filter(|key| holds(&open, &key.framed)).count(), 3);
    }
}

#[test]
fn loading_needs_the_password_of_every_secret() {
    let [owner, _] = owners();
    let key = [locked(&owner.head(&on(0)), PASSWORD), locked(&owner.subkeys(&on(0)), "another")].concat();
    call().key(&key).key_password(PASSWORD).load_keys().refused(Code::KeyIsProtected, Reason::KeyLocked);
}

#[test]
fn loading_refuses_a_secret_that_is_another_keys() {
    let owner = Owner::new(Kind::V4);
    let wrong = owner.signing.clone().add_secret(Kind::V4.generate(true, 0).take_secret().1).0;
    let mut packets = owner.usual();
    packets[6] = sop_builders::keys::subkey(&wrong);
    call().key(&secret(&packets)).load_keys().refused(Code::BadData, Reason::SecretMismatch);
}

#[test]
fn an_expired_key_can_be_revoked() {
    for owner in owners() {
        let info = call().cert(&call().key(&expired(&owner)).revoke_key().unwrap()).inspect();
        assert!(info.revoked && !info.secret);
    }
}

#[test]
fn a_new_expiry_reaches_the_subkeys_and_keeps_old_signatures_good() {
    for owner in owners() {
        let edited = call().key(&expired(&owner)).edit_key(|edit| edit.expires = Some(Expiry::At(day(500).into())));
        let call = call().cert(&call().key(&edited.unwrap()).extract_cert().unwrap());
        assert!(call.inspect().subkeys.iter().all(|subkey| subkey.expires == Some(day(500).into())));
        verify(call, &owner, 10).unwrap();
    }
}

#[test]
fn a_softly_revoked_key_is_not_edited() {
    for owner in owners() {
        let call = call().key(&[owner.key(), bytes(owner.revoke(&on(50).reason(KeyRetired)))].concat());
        call.edit_key(|edit| edit.expires = Some(Expiry::Never)).refused(Code::PrimaryKeyBad, Reason::KeyRevoked);
        call.update_key().refused(Code::PrimaryKeyBad, Reason::KeyRevoked);
    }
}

#[test]
fn renewing_brings_back_nothing_that_was_revoked() {
    for owner in owners() {
        let of_user_id = owner.withdraw(&owner, USER_IDS[1], &on(20).reason(UIDRetired));
        let of_subkey = owner.revoke_subkey(&owner.encryption, &on(20).reason(KeyRetired));
        let key = [owner.key(), bytes(of_user_id), bytes(of_subkey)].concat();
        let edited = call().key(&key).edit_key(|edit| edit.expires = Some(Expiry::At(day(500).into()))).unwrap();
        let info = call().on(200).cert(&edited).inspect();
        assert_eq!((info.revoked_user_ids, info.can_encrypt), (vec![USER_IDS[1].into()], false));
    }
}

#[test]
fn a_new_user_id_changes_neither_the_primary_one_nor_the_expiry() {
    for owner in owners() {
        let key = secret(&[owner.head(&on(0).key_lasts(300)), owner.subkeys(&on(0))].concat());
        let info =
            call().cert(&call().key(&key).edit_key(|edit| edit.add_user_ids.push("New".into())).unwrap()).inspect();
        assert_eq!((&info.user_ids[0][..], info.user_ids.len(), info.expires), (USER_IDS[0], 3, Some(day(300).into())));
    }
}

#[test]
fn updating_repairs_an_expired_key_and_leaves_a_sound_one() {
    for owner in owners() {
        assert!(call().cert(&call().key(&expired(&owner)).update_key().unwrap()).inspect().can_encrypt);
        let key = owner.key();
        assert_eq!(call().key(&key).update_key().unwrap(), key);
    }
}

#[test]
fn certifying_needs_the_owners_own_claim() {
    let [owner, authority] = owners();
    let call = call().key(&authority.key()).cert(&[owner.cert(), bytes(user_id("Mallory"))].concat());
    call.certify_user_id("Mallory").refused(Code::CertUseridNoMatch, Reason::UserIdNotFound);
}
