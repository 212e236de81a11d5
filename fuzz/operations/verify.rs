//! `verify`, `inlineVerify`, `inlineDetach` and `inlineAttach`: a signature is good only over what was signed.

use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::types::CompressionAlgorithm;
use sop_builders::keys;
use sop_builders::messages::{TEXT, cleartext, compressed};
use sop_wasm::base::outcome::Verification;
use sop_wasm::io::Input;
use sop_wasm::io::callback::InputsOrCallback;
use sop_wasm::ops::inline_attach::InlineAttach;
use sop_wasm::ops::inline_detach::InlineDetach;
use sop_wasm::ops::inline_verify::InlineVerify;
use sop_wasm::ops::verify::Verify;
use sop_wasm::read::validation::Window;

use super::{context, describe, given, is_revoked_for_good, signers};
use crate::case::Case;
use crate::checks::{all_or_nothing, checked, only_what_was_signed, sound_report, streamed};
use crate::fixtures::keys::KeptOwner;
use crate::fixtures::messages::{self, SIGNED};

const INLINE: u8 = 0;
const DETACH: u8 = 1;
const DETACHED: u8 = 2;
const CLEARTEXT: u8 = 3;
const ATTACH: u8 = 4;
const CERTIFICATE: u8 = 5;

pub fn seeds(owner: &KeptOwner) -> Vec<Case> {
    let seed = |call, payload| Case::new(call, owner, 0, payload);
    let [binary, text] = messages::detached(owner);
    let mut all: Vec<_> = messages::signed(owner).into_iter().map(|message| seed(INLINE, message)).collect();
    all.extend(owner.states().iter().map(|cert| seed(CERTIFICATE, keys::public(cert))));
    all.extend([
        seed(INLINE, cleartext(&text)),
        seed(DETACH, cleartext(&text)),
        seed(DETACH, messages::usual(owner).signed.clone()),
        seed(DETACHED, [&binary[..], &text].concat()),
        seed(ATTACH, binary),
        seed(CLEARTEXT, text),
    ]);
    all
}

pub fn run(case: Case) {
    match case.call % 6 {
        INLINE if case.option(0) => {
            inline(given(&compressed(&case.payload, CompressionAlgorithm::Zip)), signers(&case), &case);
        }
        INLINE => drop(inline(case.input(Kind::Message), signers(&case), &case)),
        DETACH => {
            let (detach, mut signatures) = (InlineDetach { message: case.input(Kind::Message), armor: false }, vec![]);
            if let Ok(data) = streamed(|sink| detach.run(&context(&case), sink, &mut signatures)) {
                detached(given(&signatures), &data, &case);
            }
        }
        DETACHED => {
            let data = [TEXT, TEXT, SIGNED[2], b"never signed"][usize::from(case.options & 3)];
            detached(case.input(Kind::Signature), data, &case);
        }
        CLEARTEXT => drop(inline(given(&cleartext(&case.payload)), signers(&case), &case)),
        ATTACH => {
            let attach =
                InlineAttach { data: given(TEXT), signatures: vec![case.input(Kind::Signature)], armor: false };
            if let Ok(message) = streamed(|sink| attach.run(&context(&case), sink)) {
                inline(given(&message), signers(&case), &case);
            }
        }
        _ => certificate(&case),
    }
}

fn inline(message: Input, certs: InputsOrCallback, case: &Case) -> Vec<Verification> {
    let verify = InlineVerify { message, certs, window: Window::default() };
    let Ok((report, data)) = all_or_nothing(|sink| verify.run(&context(case), sink)) else { return Vec::new() };
    assert!(!report.verifications.is_empty());
    sound_report(&report, &data);
    report.verifications
}

fn detached(signatures: Input, data: &[u8], case: &Case) {
    let verify =
        Verify { data: given(data), signatures: vec![signatures], certs: signers(case), window: Window::default() };
    if let Ok(result) = checked(verify.run(&context(case))) {
        assert!(!result.verifications.is_empty());
        only_what_was_signed(&result.verifications, data);
    }
}

/// Nothing verifies under a certificate that `inspectCerts` finds compromised, or that comes with such a copy.
fn certificate(case: &Case) {
    let (owner, mut certs) = (case.owner(), vec![case.input(Kind::PublicKey)]);
    if case.option(0) {
        certs.insert(usize::from(case.option(1)), given(&owner.revoked_bytes));
    }
    for good in inline(given(&messages::usual(owner).signed), certs.into(), case) {
        assert!(!case.option(0) || good.primary_key != owner.fingerprint());
        let described = describe(case.input(Kind::PublicKey), &context(case)).unwrap_or_default();
        assert!(!described.iter().any(|info| info.fingerprint == good.primary_key && is_revoked_for_good(info)));
    }
}
