//! The operations, with bytes in and bytes out. No other file here names an operation's options.

use sop_builders::messages::{TEXT, session_key};
use sop_builders::{TODAY, day};
pub use sop_wasm::base::allow::Allow;
use sop_wasm::base::context::Settings;
pub use sop_wasm::base::limits::Limit;
use sop_wasm::base::limits::Limits;
pub use sop_wasm::base::outcome::{MessageLayer, MessageReport, SignatureStatus, Verification};
use sop_wasm::decryption::finder::Secrets;
use sop_wasm::io::callback::InputsOrCallback;
use sop_wasm::io::{Input, Sink};
pub use sop_wasm::keys::edit::editor::Expiry;
pub use sop_wasm::keys::keyring::info::{CertInfo, ProblemInfo};
pub use sop_wasm::ops::edit_key::EditKey;
pub use sop_wasm::ops::inspect_message::MessageInfo;
pub use sop_wasm::ops::open_mail::MailReport;
use sop_wasm::write::encryption::EncryptionOptions;
use sop_wasm::write::signing::SigningOptions;
pub use sop_wasm::{Code, Error, Reason, Result};
use sop_wasm::{Context, ops};

/// What a call is told besides its main input.
#[derive(Clone, Default)]
pub struct Call {
    day: u64,
    allow: Vec<Allow>,
    limits: Limits,
    certs: Vec<Vec<u8>>,
    keys: Vec<Vec<u8>>,
    passwords: Vec<Vec<u8>>,
    key_passwords: Vec<Vec<u8>>,
    session_keys: Vec<Vec<u8>>,
    requires_signature: bool,
}

pub fn call() -> Call {
    Call { day: TODAY, ..Call::default() }
}

pub trait Outcome {
    /// Asserts that the call failed in this way.
    fn refused(self, code: Code, reason: Reason) -> Error;
    /// `None` if it succeeded.
    fn reason(self) -> Option<Reason>;
}

impl<T> Outcome for Result<T> {
    #[track_caller]
    fn refused(self, code: Code, reason: Reason) -> Error {
        let Err(error) = self else { panic!("expected {reason:?}, but the call succeeded") };
        assert_eq!((error.code, error.reason), (code, reason), "{error}");
        error
    }

    fn reason(self) -> Option<Reason> {
        self.err().map(|error| error.reason)
    }
}

/// The status of each signature, from the outside in.
pub fn statuses(layers: &[MessageLayer]) -> Vec<SignatureStatus> {
    sop_wasm::base::outcome::outcomes(layers).map(|outcome| outcome.status).collect()
}

fn input(bytes: &[u8]) -> Input {
    Input::from_bytes("input", bytes)
}

fn inputs(name: &str, all: &[Vec<u8>]) -> Vec<Input> {
    all.iter().enumerate().map(|(index, bytes)| Input::from_bytes(format!("{name}[{index}]"), &bytes[..])).collect()
}

/// The result and the output of an operation, which must write nothing if it fails.
fn written<T>(operation: impl FnOnce(&mut Sink) -> Result<T>) -> Result<(Vec<u8>, T)> {
    let mut output = Vec::new();
    let result = operation(&mut output);
    assert!(result.is_ok() || output.is_empty(), "the call wrote, and then failed");
    result.map(|value| (output, value))
}

fn output<T>(operation: impl FnOnce(&mut Sink) -> Result<T>) -> Result<Vec<u8>> {
    written(operation).map(|(bytes, _)| bytes)
}

impl Call {
    pub fn on(self, day: u64) -> Self {
        Self { day, ..self }
    }

    pub fn allowing(self, switches: &[Allow]) -> Self {
        Self { allow: switches.to_vec(), ..self }
    }

    pub fn limiting(mut self, limit: Limit, value: u64) -> Self {
        self.limits.set(limit, value);
        self
    }

    /// Adds an input of signers, recipients, authorities or updates, whichever the operation takes.
    pub fn cert(mut self, bytes: &[u8]) -> Self {
        self.certs.push(bytes.to_vec());
        self
    }

    pub fn certs_from(self, inputs: &[Vec<u8>]) -> Self {
        inputs.iter().fold(self, |call, input| call.cert(input))
    }

    pub fn key(mut self, bytes: &[u8]) -> Self {
        self.keys.push(bytes.to_vec());
        self
    }

    pub fn password(self, text: &str) -> Self {
        Self { passwords: vec![text.into()], ..self }
    }

    pub fn key_password(self, text: &str) -> Self {
        Self { key_passwords: vec![text.into()], ..self }
    }

    pub fn with_session_key(self) -> Self {
        Self { session_keys: vec![session_key().into()], ..self }
    }

    pub fn requiring_signature(self) -> Self {
        Self { requires_signature: true, ..self }
    }

    fn context(&self) -> Context {
        let (now, allow) = (Some(day(self.day).into()), self.allow.clone());
        Context::new(Settings { now, allow, limits: self.limits, ..Settings::default() })
    }

    fn certs(&self) -> Vec<Input> {
        inputs("certs", &self.certs)
    }

    fn keys(&self) -> Vec<Input> {
        inputs("keys", &self.keys)
    }

    fn key_passwords(&self) -> InputsOrCallback {
        inputs("keyPasswords", &self.key_passwords).into()
    }

    fn signing(&self) -> SigningOptions {
        SigningOptions { keys: self.keys(), key_passwords: self.key_passwords(), ..SigningOptions::default() }
    }

    fn decryption(&self, message: &[u8]) -> ops::decrypt::Decrypt {
        ops::decrypt::Decrypt {
            ciphertext: input(message),
            secrets: Secrets {
                keys: self.keys().into(),
                key_passwords: self.key_passwords(),
                passwords: inputs("passwords", &self.passwords).into(),
                session_keys: inputs("sessionKeys", &self.session_keys).into(),
            },
            verify_with: self.certs().into(),
            window: Default::default(),
            require_signature: self.requires_signature,
            return_session_key: false,
            hold_back: None,
        }
    }

    pub fn inspect_all(&self) -> Result<Vec<CertInfo>> {
        ops::inspect_certs::InspectCerts { certs: self.certs(), at: None }.run(&self.context())
    }

    /// The one certificate that was given.
    #[track_caller]
    pub fn inspect(&self) -> CertInfo {
        let mut all = self.inspect_all().unwrap();
        assert_eq!(all.len(), 1);
        all.remove(0)
    }

    pub fn inspect_message(&self, message: &[u8]) -> Result<MessageInfo> {
        ops::inspect_message::InspectMessage { message: input(message) }.run(&self.context())
    }

    /// A detached signature over [`TEXT`].
    pub fn sign(&self) -> Result<Vec<u8>> {
        let (data, signing) = (input(TEXT), self.signing());
        let sign = ops::sign::Sign { data, signing, subkeys: Vec::new(), micalg: false, armor: false };
        output(|sink| sign.run(&self.context(), sink))
    }

    pub fn verify(&self, signatures: &[u8], data: &[u8]) -> Result<Vec<Verification>> {
        let (data, signatures, certs) = (input(data), vec![input(signatures)], self.certs().into());
        let verify = ops::verify::Verify { data, signatures, certs, window: Default::default() };
        verify.run(&self.context()).map(|result| result.verifications)
    }

    pub fn inline_verify(&self, message: &[u8]) -> Result<(Vec<u8>, MessageReport)> {
        let (message, certs) = (input(message), self.certs().into());
        let verify = ops::inline_verify::InlineVerify { message, certs, window: Default::default() };
        written(|sink| verify.run(&self.context(), sink))
    }

    /// The data and the signatures.
    pub fn inline_detach(&self, message: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
        let (detach, mut signatures) =
            (ops::inline_detach::InlineDetach { message: input(message), armor: false }, vec![]);
        output(|sink| detach.run(&self.context(), sink, &mut signatures)).map(|data| (data, signatures))
    }

    /// Encrypts [`TEXT`], and signs it if there are keys.
    pub fn encrypt(&self) -> Result<Vec<u8>> {
        let encrypt = ops::encrypt::Encrypt {
            data: input(TEXT),
            encryption: EncryptionOptions { certs: self.certs(), ..EncryptionOptions::default() },
            signing: self.signing(),
            subkeys: Vec::new(),
            compress: None,
            pad: false,
            crlf: false,
            literal: Default::default(),
            return_session_key: false,
            armor: false,
        };
        output(|sink| encrypt.run(&self.context(), sink))
    }

    pub fn decrypt(&self, message: &[u8]) -> Result<(Vec<u8>, MessageReport)> {
        written(|sink| self.decryption(message).run(&self.context(), sink).map(|report| report.message))
    }

    pub fn rearmor(&self, data: &[u8], armor: bool) -> Result<Vec<u8>> {
        output(|sink| {
            ops::armor::Rearmor { data: input(data), armor, armor_headers: Vec::new() }.run(
                &self.context(),
                sink,
                || (),
            )
        })
    }

    pub fn open_mail(&self, mail: &[u8]) -> Result<(Vec<u8>, MailReport)> {
        written(|sink| {
            ops::open_mail::open_mail(self.decryption(mail), &self.context(), sink, &mut std::io::sink())
                .map(|it| it.report)
        })
    }

    pub fn protect_mail(&self, mail: &[u8]) -> Result<Vec<u8>> {
        let [certs, sign_with] = [self.certs(), self.keys()].map(|all| Some(all).filter(|all| !all.is_empty()));
        let protect = ops::protect_mail::ProtectMail {
            mail: input(mail),
            certs,
            sign_with,
            key_passwords: self.key_passwords(),
            hide_recipients: false,
        };
        output(|sink| protect.run(&self.context(), sink))
    }

    pub fn extract_cert(&self) -> Result<Vec<u8>> {
        output(|sink| ops::extract_cert::ExtractCert { keys: self.keys(), armor: false }.run(&self.context(), sink))
    }

    pub fn merge_certs(&self, certs: &[u8]) -> Result<Vec<u8>> {
        let merge = ops::merge_certs::MergeCerts { certs: vec![input(certs)], updates: self.certs(), armor: false };
        output(|sink| merge.run(&self.context(), sink))
    }

    pub fn merge_keys(&self) -> Result<Vec<u8>> {
        let merge = ops::merge_keys::MergeKeys { keys: self.keys(), updates: self.certs(), armor: false };
        output(|sink| merge.run(&self.context(), sink))
    }

    pub fn split_certs(&self) -> Result<Vec<Vec<u8>>> {
        let split = ops::split_certs::SplitCerts { certs: self.certs(), armor: false };
        let (bytes, parts) = written(|sink| split.run(&self.context(), sink))?;
        Ok(parts.iter().map(|part| bytes[part.span.0..part.span.1].to_vec()).collect())
    }

    pub fn minimize_certs(&self) -> Result<Vec<u8>> {
        let minimize = ops::minimize_certs::MinimizeCerts { certs: self.certs(), user_ids: None, armor: false };
        output(|sink| minimize.run(&self.context(), sink))
    }

    /// How many certificates the handle would hold.
    pub fn load_keys(&self) -> Result<usize> {
        let load = ops::load::LoadKeys { keys: self.keys(), key_passwords: self.key_passwords(), held: Vec::new() };
        load.run(&self.context(), &mut std::io::sink()).map(|parts| parts.len())
    }

    pub fn remove_key_password(&self) -> Result<Vec<u8>> {
        let (keys, old_key_passwords) = (self.keys(), self.key_passwords());
        let change = ops::change_key_password::ChangeKeyPassword {
            keys,
            old_key_passwords,
            new_key_password: None,
            armor: false,
        };
        output(|sink| change.run(&self.context(), sink))
    }

    pub fn revoke_key(&self) -> Result<Vec<u8>> {
        let (keys, key_passwords) = (self.keys(), self.key_passwords());
        let revoke = ops::revoke_key::RevokeKey {
            keys,
            key_passwords,
            reason: None,
            message: None,
            standalone: false,
            armor: false,
        };
        output(|sink| revoke.run(&self.context(), sink))
    }

    pub fn update_key(&self) -> Result<Vec<u8>> {
        let update = ops::update_key::UpdateKey {
            keys: self.keys(),
            key_passwords: self.key_passwords(),
            signing_only: false,
            no_added_capabilities: false,
            revoke_deprecated_keys: false,
            merge_certs: self.certs(),
            armor: false,
        };
        output(|sink| update.run(&self.context(), sink))
    }

    pub fn edit_key(&self, choose: impl FnOnce(&mut EditKey)) -> Result<Vec<u8>> {
        let mut edit = EditKey {
            keys: self.keys(),
            key_passwords: self.key_passwords(),
            expires: None,
            add_user_ids: Vec::new(),
            revoke_user_ids: Vec::new(),
            primary_user_id: None,
            add_subkeys: Vec::new(),
            revoke_subkeys: Vec::new(),
            armor: false,
        };
        choose(&mut edit);
        output(|sink| edit.run(&self.context(), sink))
    }

    pub fn certify_user_id(&self, user_id: &str) -> Result<Vec<u8>> {
        let certify = ops::certify_userid::CertifyUserId {
            certs: self.certs(),
            keys: self.keys(),
            user_ids: vec![user_id.into()],
            key_passwords: self.key_passwords(),
            require_self_sig: true,
            armor: false,
        };
        output(|sink| certify.run(&self.context(), sink))
    }

    pub fn validate_user_id(&self, cert: &[u8], user_id: &str) -> Result<()> {
        let (certs, authorities) = (vec![input(cert)], self.certs());
        ops::validate_userid::ValidateUserId {
            certs,
            user_id: user_id.into(),
            authorities,
            addr_spec_only: false,
            at: None,
        }
        .run(&self.context())
    }
}
