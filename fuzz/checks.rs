//! What must hold of every operation.

use std::panic::Location;

use sop_wasm::base::outcome::{MessageLayer, MessageReport, SignatureMode, Verification};
use sop_wasm::io::Sink;
use sop_wasm::{Error, Reason, Result};

use crate::fixtures::messages::SIGNED;

/// No input is our own fault, and none gets to write to a terminal.
#[track_caller]
pub fn reason_of(error: Error) -> Reason {
    assert_ne!(error.reason, Reason::InternalError, "{error}");
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
    error.reason
}

#[track_caller]
pub fn checked<T>(result: Result<T>) -> Result<T, Reason> {
    if std::env::var_os("SOP_FUZZ_TRACE").is_some() {
        eprintln!("{}: {}", Location::caller(), result.as_ref().map_or_else(Error::to_string, |_| "ok".into()));
    }
    match result {
        Ok(value) => Ok(value),
        Err(error) => Err(reason_of(error)),
    }
}

/// The result and output of a call that must write nothing if it fails.
#[track_caller]
pub fn all_or_nothing<T>(call: impl FnOnce(&mut Sink) -> Result<T>) -> Result<(T, Vec<u8>), Reason> {
    let mut output = Vec::new();
    let result = checked(call(&mut output));
    assert!(result.is_ok() || output.is_empty(), "the call wrote, and then failed with {:?}", result.err());
    result.map(|value| (value, output))
}

/// The output of a call that may have written some of it when it fails.
#[track_caller]
pub fn streamed<T>(call: impl FnOnce(&mut Sink) -> Result<T>) -> Result<Vec<u8>, Reason> {
    let mut output = Vec::new();
    checked(call(&mut output)).map(|_| output)
}

fn with_plain_line_ends(text: &[u8]) -> Vec<u8> {
    let kept = text.iter().enumerate().filter(|&(at, _)| !text[at..].starts_with(b"\r\n"));
    kept.map(|(_, &byte)| if byte == b'\r' { b'\n' } else { byte }).collect()
}

/// A signature is good only over data that an owner did sign.
#[track_caller]
pub fn only_what_was_signed(verifications: &[Verification], data: &[u8]) {
    for verification in verifications {
        let was_signed = match verification.mode {
            SignatureMode::Binary => SIGNED.contains(&data),
            SignatureMode::Text => SIGNED.contains(&&with_plain_line_ends(data)[..]),
        };
        assert!(was_signed, "{verification:?} is of \"{}\"", data.escape_ascii());
    }
}

#[track_caller]
pub fn sound_report(report: &MessageReport, data: &[u8]) {
    only_what_was_signed(&report.verifications, data);
    for layer in &report.layers {
        let MessageLayer::Sign { signatures, .. } = layer else { continue };
        for error in signatures.iter().filter_map(|outcome| outcome.error.clone()) {
            reason_of(error);
        }
    }
}
