//! `encrypt`, with and without signing: it agrees with `inspectCerts` about a key, and what it writes can be read.

use sequoia_openpgp::armor::Kind;
use sop_builders::keys;
use sop_builders::messages::TEXT;
use sop_wasm::Reason;
use sop_wasm::base::outcome::SignatureMode;
use sop_wasm::decryption::finder::Secrets;
use sop_wasm::io::Input;
use sop_wasm::ops::decrypt::Decrypt;
use sop_wasm::ops::encrypt::Encrypt;
use sop_wasm::ops::inspect_message::InspectMessage;
use sop_wasm::write::encryption::{EncryptionOptions, Purpose};
use sop_wasm::write::signing::SigningOptions;

use super::{context, describe, given, password};
use crate::case::Case;
use crate::checks::{all_or_nothing, checked, streamed};
use crate::fixtures::keys::KeptOwner;

const RECIPIENT: u8 = 0;
const SIGNER: u8 = 1;
const DATA: u8 = 2;

pub fn seeds(owner: &KeptOwner) -> Vec<Case> {
    let mut all = vec![Case::new(SIGNER, owner, 0, owner.locked()), Case::new(DATA, owner, 8, TEXT.to_vec())];
    for (options, cert) in (0..).zip(owner.states()) {
        all.push(Case::new(RECIPIENT, owner, options, keys::public(&cert)));
        all.push(Case::new(SIGNER, owner, options, keys::secret(&cert)));
    }
    all
}

pub fn run(case: Case) {
    let (owner, friend) = (case.owner(), case.owner().friend());
    let described = |kind| describe(case.input(kind), &context(&case)).unwrap_or_default();
    match case.call % 3 {
        RECIPIENT => match encrypt(TEXT, case.input(Kind::PublicKey), None, &case) {
            Ok(message) => {
                assert!(described(Kind::PublicKey).iter().all(|info| info.can_encrypt));
                // The owner cannot open it if it went to a subkey that was changed and bound again.
                assert!(decrypt(&message, owner, &case).ok().is_none_or(|data| data == TEXT));
            }
            Err(reason @ (Reason::KeyExpired | Reason::KeyRevoked | Reason::KeyUnbound)) if !case.option(4) => {
                let all = described(Kind::PublicKey);
                assert!(all.is_empty() || all.iter().any(|info| !info.can_encrypt), "{reason:?}");
            }
            Err(_) => {}
        },
        SIGNER => {
            if let Ok(message) = encrypt(TEXT, given(&friend.cert_bytes), Some(case.input(Kind::SecretKey)), &case) {
                assert!(described(Kind::SecretKey).iter().all(|info| info.can_sign));
                assert_eq!(decrypt(&message, friend, &case).as_deref(), Ok(TEXT));
            }
        }
        _ => match encrypt(&case.payload, given(&owner.cert_bytes), Some(given(&friend.key_bytes)), &case) {
            Ok(message) => assert_eq!(decrypt(&message, owner, &case).as_ref(), Ok(&case.payload)),
            Err(reason) => assert_eq!(reason, Reason::NotUtf8),
        },
    }
}

fn encrypt(data: &[u8], recipient: Input, signer: Option<Input>, case: &Case) -> Result<Vec<u8>, Reason> {
    let encrypt = Encrypt {
        crlf: false,
        data: given(data),
        encryption: EncryptionOptions {
            certs: vec![recipient],
            profile: case.option(0).then(|| "rfc9580".into()),
            hide_recipients: case.option(1),
            purpose: case.option(4).then_some(Purpose::Storage),
            ..EncryptionOptions::default()
        },
        signing: SigningOptions {
            keys: signer.into_iter().collect(),
            key_passwords: password(),
            mode: case.option(3).then_some(SignatureMode::Text),
            ..SigningOptions::default()
        },
        subkeys: Vec::new(),
        compress: None,
        pad: case.option(2),
        literal: Default::default(),
        return_session_key: true,
        armor: case.option(5),
    };
    let message = streamed(|sink| encrypt.run(&context(case), sink))?;
    let info = checked(InspectMessage { message: given(&message) }.run(&context(case))).unwrap();
    assert!(info.encrypted && !info.recipients.is_empty());
    Ok(message)
}

fn decrypt(message: &[u8], reader: &KeptOwner, case: &Case) -> Result<Vec<u8>, Reason> {
    let decrypt = Decrypt {
        ciphertext: given(message),
        secrets: Secrets { keys: vec![given(&reader.key_bytes)].into(), ..Secrets::default() },
        verify_with: Default::default(),
        window: Default::default(),
        require_signature: false,
        return_session_key: false,
        hold_back: None,
    };
    all_or_nothing(|sink| decrypt.run(&context(case), sink)).map(|(_, data)| data)
}
