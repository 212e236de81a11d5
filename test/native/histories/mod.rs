//! What must hold for every history of a certificate. `SOP_HISTORIES=100000` tries more of them, and `SOP_SEED` starts
//! at the seed that a failure has printed.

mod sequoia;

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use sequoia_openpgp::packet::Tag;
use sop_builders::history::History;
use sop_builders::keys::{SecretKey, fingerprint};
use sop_builders::meddling::meddling;
use sop_builders::messages::{TEXT, binary_signature};
use sop_builders::packets::{bytes, split};
use sop_builders::random::Random;
use sop_builders::terms::on;

use crate::call::*;

const SWITCHES: [Allow; 4] = [Allow::Sha1SelfSignatures, Allow::MissingKeyFlags, Allow::RenewedKeys, Allow::LapsedKeys];

fn for_each_history(mut check: impl FnMut(&History, &mut Random)) {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = setting("SOP_SEED", 0);
    for seed in first..first + setting("SOP_HISTORIES", 150) {
        let random = &mut Random(seed);
        let history = History::random(random);
        if let Err(failure) = catch_unwind(AssertUnwindSafe(|| check(&history, random))) {
            eprintln!("SOP_SEED={seed}, of version {}", history.owner.primary.version());
            history.statements.iter().for_each(|statement| eprintln!("{statement:?}"));
            resume_unwind(failure);
        }
    }
}

/// A day on which something happens, or one between two such.
fn some_day(random: &mut Random) -> u64 {
    5 * random.below(27) as u64
}

/// A day, some switches, and a signature by each key that could sign.
struct Trial {
    day: u64,
    switches: Vec<Allow>,
    signatures: [Vec<u8>; 2],
}

/// All that is decided about the owner's certificate.
#[derive(Debug, PartialEq)]
struct Verdict {
    inspected: String,
    verified: [Option<(Reason, Option<Vec<Allow>>)>; 2],
}

impl Trial {
    fn random(history: &History, random: &mut Random) -> Self {
        let (day, owner) = (some_day(random), &history.owner);
        let switches = SWITCHES.into_iter().filter(|_| random.one_in(4)).collect();
        let sign = |key: &SecretKey| bytes(binary_signature(key, TEXT, &on(some_day(random).min(day))));
        Self { day, switches, signatures: [&owner.signing, &owner.primary].map(sign) }
    }

    fn call(&self) -> Call {
        call().on(self.day).allowing(&self.switches)
    }

    fn verdict(&self, history: &History, inputs: &[Vec<u8>]) -> Verdict {
        let call = self.call().certs_from(inputs);
        let all = call.inspect_all().unwrap();
        let info = all.iter().find(|info| info.fingerprint == history.owner.fingerprint()).unwrap();
        // Where no key of the owner's was meant for the work, a stranger's subkey may be named as the cause.
        let owners = [&history.owner.primary, &history.owner.signing, &history.owner.encryption].map(fingerprint);
        let is_telling = |it: &&ProblemInfo| it.reason != Reason::WrongKeyUsage && owners.contains(&it.fingerprint);
        let problems = info.problems.iter().filter(is_telling);
        let reasons: Vec<_> = problems.map(|problem| (problem.reason, &problem.switches)).collect();
        let facts = (info.can_sign, info.can_encrypt, info.revoked, info.expires.map(|time| time.seconds));
        let refusal =
            |signature: &Vec<u8>| call.verify(signature, TEXT).err().map(|it| (it.reason, it.switches.clone()));
        Verdict {
            inspected: format!("{facts:?} {reasons:?} {:?} {:?}", info.user_ids, info.revoked_user_ids),
            verified: self.signatures.each_ref().map(refusal),
        }
    }
}

#[test]
fn copies_in_any_order_give_the_verdict_of_the_whole_and_so_do_merging_and_splitting() {
    for_each_history(|history, random| {
        let (trial, inputs) = (Trial::random(history, random), history.scattered(random));
        let whole = trial.verdict(history, &[history.cert()]);
        assert_eq!(trial.verdict(history, &inputs), whole, "scattered");
        let merged = call().certs_from(&inputs).merge_certs(&inputs[0]).unwrap();
        assert_eq!(trial.verdict(history, &[merged]), whole, "merged");
        assert_eq!(trial.verdict(history, &call().certs_from(&inputs).split_certs().unwrap()), whole, "split");
    });
}

#[test]
fn every_packet_that_goes_in_comes_out() {
    let packets =
        |bytes: &[u8]| split(bytes).into_iter().map(|packet| (packet.tag, packet.body)).collect::<HashSet<_>>();
    let is_kept = |input: &[u8], output: &[u8]| packets(input).is_subset(&packets(output));
    for_each_history(|history, random| {
        let mut inputs = history.scattered(random);
        inputs.push(meddling(history, random));
        let all = inputs.concat();
        assert!(is_kept(&all, &call().certs_from(&inputs).split_certs().unwrap().concat()), "split");
        assert!(is_kept(&all, &call().certs_from(&inputs).merge_certs(&all).unwrap()), "merged");

        // Merged one by one, a revocation may arrive before what it revokes.
        let merge = |cert: Vec<u8>, update: &Vec<u8>| call().cert(update).merge_certs(&cert).unwrap();
        assert!(is_kept(&history.cert(), &inputs.iter().fold(inputs[0].clone(), merge)), "merged in turn");

        let key = call().key(&history.key()).certs_from(&inputs).merge_keys().unwrap();
        assert!(is_kept(&history.key(), &key), "merged into the key");
        let (call, cert) = (call().on(some_day(random)).key(&key), history.cert());
        assert!(is_kept(&cert, &call.extract_cert().unwrap()), "extracted");
        assert!(is_kept(&key, &call.remove_key_password().unwrap()), "unlocked");
        let revoked = call.revoke_key().unwrap();
        assert!(is_kept(&cert, &revoked), "revoked");
        assert!(!split(&revoked).iter().any(|it| matches!(it.tag.into(), Tag::SecretKey | Tag::SecretSubkey)));
        let edited = match random.below(3) {
            0 => call.update_key(),
            1 => call.edit_key(|edit| edit.expires = Some(Expiry::Never)),
            _ => call.edit_key(|edit| edit.add_user_ids = vec!["Another".into()]),
        };
        assert!(edited.ok().is_none_or(|edited| is_kept(&key, &edited)), "edited");
    });
}

#[test]
fn nothing_that_a_stranger_adds_changes_a_verdict() {
    for_each_history(|history, random| {
        let (trial, mut inputs) = (Trial::random(history, random), history.scattered(random));
        let untouched = trial.verdict(history, &[history.cert()]);
        for _ in 0..=random.below(3) {
            inputs.insert(random.below(inputs.len() + 1), meddling(history, random));
        }
        assert_eq!(trial.verdict(history, &inputs), untouched);
    });
}

#[test]
fn a_switch_only_lets_in_and_those_that_a_refusal_names_are_enough() {
    for_each_history(|history, random| {
        let (trial, cert) = (Trial::random(history, random), history.cert());
        let (work, added) = (random.below(3), random.pick(&SWITCHES));
        let with = |more: &[Allow]| {
            let call = trial.call().allowing(&[&trial.switches, more].concat()).cert(&cert);
            trial
                .signatures
                .get(work)
                .map_or_else(|| call.encrypt().err(), |signature| call.verify(signature, TEXT).err())
        };
        match with(&[]).map(|error| error.switches.clone()) {
            None => {
                assert_eq!(with(&[added]).map(|error| error.to_string()), None, "{added:?} after {:?}", trial.switches)
            }
            Some(Some(named)) => assert_eq!(with(&named).map(|error| error.to_string()), None, "{named:?}"),
            Some(None) => {
                assert!(with(&SWITCHES).is_some(), "switches would help on day {}: {}", trial.day, with(&[]).unwrap())
            }
        }
    });
}

#[test]
fn inspecting_predicts_what_encrypting_and_signing_do() {
    for_each_history(|history, random| {
        let (trial, cert) = (Trial::random(history, random), history.cert());
        let (recipient, signer) = (trial.call().cert(&cert), trial.call().key(&history.key()));
        let info = recipient.inspect();
        assert_eq!(info.can_encrypt, recipient.encrypt().is_ok(), "encrypting");
        let signed = signer.sign();
        assert_eq!(info.can_sign, signed.is_ok(), "signing");
        assert!(signed.ok().is_none_or(|signature| recipient.verify(&signature, TEXT).is_ok()), "verifying");
    });
}

#[test]
fn a_minimised_certificate_can_do_what_the_whole_one_can() {
    for_each_history(|history, random| {
        let today = || call().on(130);
        let can = |cert: &[u8]| Some(today().cert(cert).inspect()).map(|it| (it.can_sign, it.can_encrypt, it.revoked));
        if let Ok(minimal) = today().certs_from(&history.scattered(random)).minimize_certs() {
            assert_eq!(can(&minimal), can(&history.cert()));
        }
    });
}
