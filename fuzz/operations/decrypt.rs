//! `decrypt`: what comes out is what was encrypted, and nothing comes out of a call that fails.

use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::types::{AEADAlgorithm, CompressionAlgorithm};
use sop_builders::keys;
use sop_builders::messages::{Reader, TEXT, compressed, encrypted, session_key};
use sop_wasm::decryption::finder::Secrets;
use sop_wasm::io::Input;
use sop_wasm::ops::decrypt::Decrypt;
use sop_wasm::read::validation::Window;

use super::{context, given, password, signers};
use crate::case::Case;
use crate::checks::{all_or_nothing, sound_report};
use crate::fixtures::keys::KeptOwner;
use crate::fixtures::messages;

const MESSAGE: u8 = 0;
const WITH_SESSION_KEY: u8 = 1;
/// In these two the payload is encrypted first, so that its faults lie behind the integrity check.
const INSIDE_SEIPD_1: u8 = 2;
const INSIDE_SEIPD_2: u8 = 3;
const KEY: u8 = 4;

pub fn seeds(owner: &KeptOwner) -> Vec<Case> {
    let mut all = Vec::new();
    for (number, message) in (0..).zip(messages::sealed(owner)) {
        all.extend([MESSAGE, WITH_SESSION_KEY].map(|call| Case::new(call, owner, number % 3, message.clone())));
    }
    for (number, inner) in (0..).zip(messages::signed(owner)) {
        all.extend(
            [INSIDE_SEIPD_1, INSIDE_SEIPD_2].map(|call| Case::new(call, owner, (number + call) % 4, inner.clone())),
        );
    }
    let keys = owner.states().iter().map(|key| keys::secret(key)).chain([owner.locked()]).collect::<Vec<_>>();
    all.extend(keys.into_iter().map(|key| Case::new(KEY, owner, 0, key)));
    all
}

pub fn run(case: Case) {
    let with_key = |key| Secrets {
        keys: vec![key].into(),
        key_passwords: password(),
        passwords: password(),
        ..Secrets::default()
    };
    let session_key = Secrets { session_keys: vec![given(session_key().as_bytes())].into(), ..Secrets::default() };
    let data = match case.call % 5 {
        MESSAGE => decrypt(case.input(Kind::Message), with_key(given(&case.owner().key_bytes)), &case),
        WITH_SESSION_KEY => decrypt(case.input(Kind::Message), session_key, &case),
        KEY => decrypt(given(&messages::usual(case.owner()).encrypted), with_key(case.input(Kind::SecretKey)), &case),
        call => {
            let compressed = case.option(2).then(|| compressed(&case.payload, CompressionAlgorithm::Zlib));
            let (inner, aead) = (compressed.as_ref().unwrap_or(&case.payload), call == INSIDE_SEIPD_2);
            let message = encrypted(inner, Reader::Nobody, aead.then_some(AEADAlgorithm::OCB));
            // Any data may come out of this, and only the signatures vouch for it.
            decrypt(given(&message), session_key, &case);
            None
        }
    };
    assert!(data.as_ref().is_none_or(|data| data == TEXT), "{data:?} was never encrypted");
}

fn decrypt(ciphertext: Input, secrets: Secrets, case: &Case) -> Option<Vec<u8>> {
    let require_signature = case.option(0);
    let decrypt = Decrypt {
        ciphertext,
        secrets,
        verify_with: if require_signature || case.option(1) { signers(case) } else { Default::default() },
        window: Window::default(),
        require_signature,
        return_session_key: true,
        // This is more than the memory limit, so no data is released early.
        hold_back: None,
    };
    let (report, data) = all_or_nothing(|sink| decrypt.run(&context(case), sink)).ok()?;
    assert!(!require_signature || !report.message.verifications.is_empty());
    sound_report(&report.message, &data);
    Some(data)
}
