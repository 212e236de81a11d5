//! Our verdict is that of unmodified Sequoia, but for the differences that the manual lists.

use std::collections::BTreeMap;

use sequoia_openpgp::Cert;
use sequoia_openpgp::parse::Parse;
use sequoia_openpgp::policy::StandardPolicy;
use sequoia_openpgp::types::RevocationStatus;
use sop_builders::day;
use sop_builders::history::{History, Statement, Subject};

use super::{for_each_history, some_day};
use crate::call::call;

const MANUAL: &str = include_str!("../../../docs/certificates.md");

/// Whether it finds a key to sign with, and one to encrypt to.
fn sequoias_verdict(cert: &[u8], today: u64) -> [bool; 2] {
    let (cert, policy) = (Cert::from_bytes(cert).unwrap(), StandardPolicy::new());
    let Ok(cert) = cert.with_policy(&policy, day(today)) else { return [false; 2] };
    let is_sound = cert.alive().is_ok() && !matches!(cert.revocation_status(), RevocationStatus::Revoked(_));
    let live = || cert.keys().alive().revoked(false);
    let encrypts = live().for_storage_encryption().any(|key| key.key().encrypt(&[1; 32][..].into()).is_ok());
    [is_sound && live().for_signing().next().is_some(), is_sound && encrypts]
}

/// The differences, by their names in the manual, that could make us `accept` what Sequoia refuses, or the other way.
fn excuses(history: &History, subkey: Subject, today: u64, accept: bool) -> Vec<&'static str> {
    let is_about_primary = |one: &Statement| matches!(one.subject, Subject::Primary | Subject::UserId(_));
    let relevant = history.statements.iter().filter(|one| is_about_primary(one) || one.subject == subkey);
    let (revocations, all): (Vec<_>, Vec<_>) = relevant.partition(|one| one.revokes.is_some());
    let so_far: Vec<_> = all.iter().copied().filter(|one| one.day <= today).collect();
    let has_run_out = |one: &Statement| one.lasts.is_some_and(|lasts| one.day + lasts <= today);
    let any = |test: &dyn Fn(&Statement) -> bool| so_far.iter().any(|one| test(one));
    let has_rival = |one: &Statement| {
        let rivals = |other: &&&Statement| is_about_primary(other) == is_about_primary(one) && other.day == one.day;
        so_far.iter().filter(rivals).any(|other| (other.usage, other.key_lasts) != (one.usage, one.key_lasts))
    };
    let is_user_id = |one: &Statement| matches!(one.subject, Subject::UserId(_));
    let stricter = [
        ("A refused revocation", revocations.iter().any(|one| one.is_refused())),
        (
            "A refused self-signature",
            any(&|one| one.is_refused() || one.subject == Subject::Signing && !one.has_back_signature),
        ),
        ("A self-signature that has run out", any(&has_run_out)),
        ("A version 6 key", history.owner.is_version_6()),
        ("Two self-signatures of one second", any(&has_rival)),
    ];
    let either_way = [
        ("A revoked User ID", revocations.iter().any(|one| is_user_id(one) && one.day <= today)),
        ("A self-signature that has run out", any(&|one| is_user_id(one) && has_run_out(one))),
        ("A signature that names a revoker", any(&|one| one.names_revoker)),
        ("A subkey that states no usage", any(&|one| one.subject == subkey && one.usage.is_none())),
        ("A missing back-signature", any(&|one| one.subject == Subject::Signing && !one.has_back_signature)),
    ];
    let candidates = either_way.into_iter().chain(stricter.into_iter().filter(|_| !accept));
    candidates.filter_map(|(name, applies)| applies.then_some(name)).collect()
}

#[test]
fn each_difference_from_sequoia_is_in_the_manual() {
    let (mut counts, mut verdicts) = (BTreeMap::<_, u64>::new(), 0);
    for_each_history(|history, random| {
        let (today, cert) = (some_day(random), history.cert());
        let (info, theirs) = (call().on(today).cert(&cert).inspect(), sequoias_verdict(&cert, today));
        let ours = [(Subject::Signing, info.can_sign), (Subject::Encryption, info.can_encrypt)];
        for ((subkey, ours), _) in ours.into_iter().zip(theirs).filter(|((_, ours), theirs)| ours != theirs) {
            let names = excuses(history, subkey, today, ours);
            assert!(!names.is_empty(), "on day {today}, we alone say {ours} for {subkey:?}: {:?}", info.problems);
            assert!(names.iter().all(|name| MANUAL.contains(&format!("\n| {name} |"))), "the manual lacks {names:?}");
            *counts.entry((names[0], ours)).or_default() += 1;
        }
        verdicts += 2;
    });
    println!("of {verdicts} verdicts, these differ, by their first excuse and whether we accept: {counts:#?}");
}
