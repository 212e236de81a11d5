//! One input of an operation's target: three bytes that say what to do, and then the bytes to do it to.

use std::fs;
use std::path::PathBuf;

use sequoia_openpgp::armor::Kind;
use sop_builders::messages;
use sop_wasm::io::Input;

use crate::fixtures::keys::{self, KeptOwner};

#[derive(Clone)]
pub struct Case {
    /// Which call to make. Each target takes it modulo the number that it has.
    pub call: u8,
    /// Whose keys the call is given.
    pub owner: u8,
    /// One bit for each option. The top one has the payload armored.
    pub options: u8,
    pub payload: Vec<u8>,
}

impl Case {
    pub fn new(call: u8, owner: &KeptOwner, options: u8, payload: Vec<u8>) -> Self {
        Self { call, owner: owner.number, options, payload }
    }

    pub fn read(bytes: &[u8]) -> Option<Self> {
        let (&[call, owner, options], payload) = bytes.split_first_chunk()?;
        Some(Self { call, owner, options, payload: payload.to_vec() })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [&[self.call, self.owner, self.options], &self.payload[..]].concat()
    }

    pub fn owner(&self) -> &'static KeptOwner {
        &keys::owners()[usize::from(self.owner) % keys::owners().len()]
    }

    pub fn option(&self, bit: u8) -> bool {
        self.options >> bit & 1 == 1
    }

    /// The payload as the operation gets it.
    pub fn input(&self, kind: Kind) -> Input {
        let bytes = if self.option(7) { messages::armored(&self.payload, kind) } else { self.payload.clone() };
        Input::from_bytes("fuzz", bytes)
    }

    /// True of one payload in 64, and not passed on by mutation. It rations work that is slow by design.
    pub fn is_rare(&self) -> bool {
        self.payload.iter().fold(0u32, |sum, &byte| sum.wrapping_mul(31).wrapping_add(byte.into())) % 64 == 0
    }
}

/// Where the keys and the corpora are kept from one run to the next.
pub fn folder() -> Option<PathBuf> {
    std::env::var_os("SOP_FUZZ_FOLDER").map(PathBuf::from)
}

/// Writes a target's seeds into its corpus, before libFuzzer reads that.
pub fn plant(target: &str, seeds: fn(&KeptOwner) -> Vec<Case>) {
    let corpus = folder().expect("SOP_FUZZ_FOLDER is not set; use fuzz/run.sh").join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for owner in keys::owners() {
        for (number, seed) in seeds(owner).iter().enumerate() {
            fs::write(corpus.join(format!("seed-{}-{number}", owner.number)), seed.to_bytes()).unwrap();
        }
    }
}
