//! The operations that write keys: the output reads back, leaks no secret, and keeps what was revoked revoked.

use std::time::{Duration, UNIX_EPOCH};

use sequoia_openpgp::armor::Kind;
use sop_builders::keys::{self, USER_IDS};
use sop_builders::{day, packets};
use sop_wasm::io::Sink;
use sop_wasm::keys::cert::revocation::RevocationReason;
use sop_wasm::keys::edit::editor::Expiry;
use sop_wasm::keys::keyring::info::CertInfo;
use sop_wasm::ops::certify_userid::CertifyUserId;
use sop_wasm::ops::change_key_password::ChangeKeyPassword;
use sop_wasm::ops::edit_key::{AddSubkey, EditKey, RevokeSubkey, SubkeyUsage};
use sop_wasm::ops::extract_cert::ExtractCert;
use sop_wasm::ops::inspect_certs::InspectCerts;
use sop_wasm::ops::merge_certs::MergeCerts;
use sop_wasm::ops::revoke_key::RevokeKey;
use sop_wasm::ops::update_key::UpdateKey;
use sop_wasm::{Context, Result};

use super::{context, describe, given, is_revoked_for_good, password};
use crate::case::Case;
use crate::checks::streamed;
use crate::fixtures::keys::KeptOwner;
use crate::mutation::framing::tag;

// The payload is a key in the first five, and a certificate in the rest.
const EDIT: u8 = 0;
const UPDATE: u8 = 1;
const CHANGE_PASSWORD: u8 = 2;
const EXTRACT: u8 = 3;
const REVOKE: u8 = 4;
const MERGE: u8 = 5;
const CERTIFY: u8 = 6;
const CALLS: u8 = 7;

const NEW_USER_ID: &str = "Alice anew <alice@example.net>";

pub fn seeds(owner: &KeptOwner) -> Vec<Case> {
    let mut all: Vec<_> = (EDIT..MERGE).map(|call| Case::new(call, owner, 1, owner.locked())).collect();
    for (options, cert) in [31, 1, 2, 4, 19, 13].into_iter().zip(owner.states()) {
        all.extend((EDIT..MERGE).map(|call| Case::new(call, owner, options, keys::secret(&cert))));
        all.extend([MERGE, CERTIFY].map(|call| Case::new(call, owner, options, keys::public(&cert))));
    }
    all
}

pub fn run(case: Case) {
    let (call, context) = (case.call % CALLS, &context(&case));
    let kind = if call < MERGE { Kind::SecretKey } else { Kind::PublicKey };
    let before = describe(case.input(kind), context).unwrap_or_default();
    // The others would be given RSA subkeys, which take seconds to make.
    let is_quick = |info: &CertInfo| {
        info.primary_key.as_ref().is_none_or(|key| key.facts.version == 6 || key.facts.curve.is_some())
    };
    let may_add_subkeys = before.iter().all(is_quick);
    if call == UPDATE && !may_add_subkeys {
        return;
    }
    let Ok(output) = streamed(|sink| edit(&case, kind, may_add_subkeys, context, sink)) else { return };

    let after = describe(given(&output), context).expect("the output does not read back");
    assert!(after.iter().all(|info| info.primary_key.is_some()), "a certificate in the output does not read back");
    if call >= EXTRACT {
        let is_secret = |packet: &packets::Raw| matches!(packet.tag, tag::SECRET_KEY | tag::SECRET_SUBKEY);
        assert!(!after.iter().any(|info| info.secret) && !packets::split(&output).iter().any(is_secret));
    }
    if call == REVOKE {
        // A soft revocation is dated after the key and its self-signatures, and those may lie in the future.
        let at = case.option(0).then(|| (UNIX_EPOCH + Duration::from_secs(u32::MAX.into())).into());
        let revoked = InspectCerts { certs: vec![given(&output)], at }.run(context).expect("it has read back once");
        assert!(revoked.iter().all(|info| info.revoked), "not revoked");
    }
    let is_merged_with_revoked = call == MERGE && case.option(1);
    let own = case.owner().fingerprint();
    for new in &after {
        assert!(new.revoked || !(is_merged_with_revoked && new.fingerprint == own), "not revoked");
        // Another copy may hold a newer self-signature, and that rightly ends a soft revocation.
        let has_other_copy = call == MERGE || call == CERTIFY && case.option(0);
        for old in before.iter().filter(|old| old.fingerprint == new.fingerprint) {
            assert!(is_revoked_for_good(new) || !is_revoked_for_good(old), "a hard revocation is gone");
            if !has_other_copy {
                nothing_came_back(old, new);
            }
        }
    }
}

fn nothing_came_back(old: &CertInfo, new: &CertInfo) {
    assert!(new.revoked || !old.revoked, "the certificate came back");
    for user_id in old.revoked_user_ids.iter().filter(|id| *id != NEW_USER_ID && !old.user_ids.contains(id)) {
        assert!(!new.user_ids.contains(user_id), "{user_id:?} came back");
    }
    for revoked in old.subkeys.iter().filter(|subkey| subkey.revoked) {
        let mut same = new.subkeys.iter().filter(|subkey| subkey.facts.fingerprint == revoked.facts.fingerprint);
        assert!(same.all(|subkey| subkey.revoked), "a subkey came back");
    }
}

fn edit(case: &Case, kind: Kind, may_add_subkeys: bool, context: &Context, sink: &mut Sink) -> Result<()> {
    let (owner, keys, key_passwords, armor) = (case.owner(), vec![case.input(kind)], password(), false);
    match case.call % CALLS {
        EDIT => {
            let usage = if case.option(0) { SubkeyUsage::Sign } else { SubkeyUsage::Encrypt };
            let fingerprint = owner.signing.fingerprint().to_hex();
            let edit = EditKey {
                keys,
                key_passwords,
                expires: case.option(0).then(|| Expiry::At(day(500).into())),
                add_user_ids: Vec::from_iter(case.option(1).then(|| NEW_USER_ID.into())),
                revoke_user_ids: Vec::from_iter(case.option(2).then(|| USER_IDS[1].into())),
                primary_user_id: case.option(5).then(|| USER_IDS[0].into()),
                add_subkeys: Vec::from_iter(
                    (case.option(3) && may_add_subkeys).then_some(AddSubkey { usage, expires: None }),
                ),
                revoke_subkeys: Vec::from_iter(case.option(4).then_some(RevokeSubkey { fingerprint, reason: None })),
                armor,
            };
            edit.run(context, sink)
        }
        UPDATE => {
            let (signing_only, no_added_capabilities) = (case.option(0), case.option(1));
            let (revoke_deprecated_keys, merge_certs) =
                (false, Vec::from_iter(case.option(2).then(|| given(&owner.revoked_bytes))));
            UpdateKey {
                keys,
                key_passwords,
                signing_only,
                no_added_capabilities,
                revoke_deprecated_keys,
                merge_certs,
                armor,
            }
            .run(context, sink)
        }
        CHANGE_PASSWORD => {
            // No limit makes a new password cheap.
            let new_key_password = (case.option(0) && case.is_rare()).then(|| given(b"new"));
            ChangeKeyPassword { keys, old_key_passwords: key_passwords, new_key_password, armor }.run(context, sink)
        }
        EXTRACT => ExtractCert { keys, armor }.run(context, sink),
        REVOKE => {
            let reason = case.option(0).then_some(RevocationReason::Retired);
            RevokeKey { keys, key_passwords, reason, message: None, standalone: false, armor }.run(context, sink)
        }
        MERGE => {
            let other = vec![given(if case.option(1) { &owner.revoked_bytes } else { &owner.cert_bytes })];
            let (certs, updates) = if case.option(0) { (keys, other) } else { (other, keys) };
            MergeCerts { certs, updates, armor }.run(context, sink)
        }
        _ => {
            let certifier = if case.option(0) { owner } else { owner.friend() };
            let certify = CertifyUserId {
                certs: keys,
                keys: vec![given(&certifier.key_bytes)],
                user_ids: vec![if case.option(1) { NEW_USER_ID } else { USER_IDS[0] }.into()],
                key_passwords,
                require_self_sig: !case.option(1),
                armor,
            };
            certify.run(context, sink)
        }
    }
}
