//! One module for each target that drives whole operations. Each has `seeds` and `run`.

pub mod decrypt;
pub mod edit;
pub mod encrypt;
pub mod inspect;
pub mod verify;

use sop_builders::{PASSWORD, TODAY, day};
use sop_wasm::base::allow::Allow;
use sop_wasm::base::context::Settings;
use sop_wasm::base::limits::{Limit, Limits};
use sop_wasm::io::Input;
use sop_wasm::io::callback::InputsOrCallback;
use sop_wasm::keys::keyring::info::CertInfo;
use sop_wasm::ops::inspect_certs::InspectCerts;
use sop_wasm::{Context, Reason};

use crate::case::Case;
use crate::checks::checked;

/// A fixed day, and limits that keep each run short. Option 6 allows all that is weak.
fn context(case: &Case) -> Context {
    use Allow::*;
    let mut limits = Limits::default();
    limits.set(Limit::Memory, 4 << 20);
    limits.set(Limit::Argon2Memory, 64 << 10);
    limits.set(Limit::Argon2Work, 1 << 20);
    limits.set(Limit::Derivations, 3);
    limits.set(Limit::Recipients, 20);
    limits.set(Limit::Signatures, 50);
    let weak = vec![
        Sha1SelfSignatures,
        MissingKeyFlags,
        DecryptWithSigningKey,
        LegacyCiphers,
        WeakKeys,
        LapsedKeys,
        Sha1Signatures,
    ];
    let allow = if case.option(6) { weak } else { Vec::new() };
    Context::new(Settings { now: Some(day(TODAY).into()), allow, limits, ..Settings::default() })
}

fn given(bytes: &[u8]) -> Input {
    Input::from_bytes("given", bytes)
}

fn password() -> InputsOrCallback {
    vec![given(PASSWORD.as_bytes())].into()
}

/// The owner's certificate and their friend's.
fn signers(case: &Case) -> InputsOrCallback {
    vec![given(&case.owner().cert_bytes), given(&case.owner().friend().cert_bytes)].into()
}

#[track_caller]
fn describe(certs: Input, context: &Context) -> Result<Vec<CertInfo>, Reason> {
    checked(InspectCerts { certs: vec![certs], at: None }.run(context))
}

fn is_revoked_for_good(info: &CertInfo) -> bool {
    info.revocation.as_ref().is_some_and(|revocation| revocation.hard)
}
