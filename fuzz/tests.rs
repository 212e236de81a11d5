//! Runs each operation's target on its own seeds, so that a target cannot break unnoticed between two runs of the fuzzer.

use crate::case::Case;
use crate::fixtures::keys::{KeptOwner, owners};
use crate::operations::{decrypt, edit, encrypt, inspect, verify};

fn replay(seeds: fn(&KeptOwner) -> Vec<Case>, run: fn(Case)) {
    for seed in owners().iter().flat_map(seeds) {
        crate::input(&seed.payload);
        run(seed);
    }
}

#[test]
fn verify_holds_of_its_seeds() {
    replay(verify::seeds, verify::run);
}

#[test]
fn decrypt_holds_of_its_seeds() {
    replay(decrypt::seeds, decrypt::run);
}

#[test]
fn encrypt_holds_of_its_seeds() {
    replay(encrypt::seeds, encrypt::run);
}

#[test]
fn inspect_holds_of_its_seeds() {
    replay(inspect::seeds, inspect::run);
}

#[test]
fn edit_holds_of_its_seeds() {
    replay(edit::seeds, edit::run);
}
