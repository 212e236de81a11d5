//! A hash that moves to the platform once its input proves long enough to repay the calls.

use digest::Digest;

use crate::platform::{Operation, insist};

const WORTH_A_CALL: usize = 4 * 1024;
/// Password derivation feeds a few hundred bytes at a time; those are gathered.
const GATHER: usize = 32 * 1024;

#[derive(Clone)]
pub struct Hasher<D> {
    /// The platform's name for the algorithm.
    name: &'static str,
    place: Place<D>,
    /// Input not yet hashed. The platform cannot take over a hash midway, so the start waits here.
    waiting: Vec<u8>,
}

#[derive(Clone)]
enum Place<D> {
    Undecided,
    Module(D),
    Platform(Handle),
}

struct Handle([u8; 4]);

impl Clone for Handle {
    fn clone(&self) -> Self {
        let mut copy = [0; 4];
        insist(Operation::HashCopy.call(&[&self.0], &mut copy));
        Self(copy)
    }
}

impl<D: Digest + Clone> Hasher<D> {
    pub fn new(name: &'static str) -> Self {
        let place = if Operation::HashStart.is_offered() { Place::Undecided } else { Place::Module(D::new()) };
        Self { name, place, waiting: Vec::new() }
    }

    pub fn update(&mut self, data: &[u8]) {
        let total = self.waiting.len() + data.len();
        match &mut self.place {
            Place::Module(hash) => hash.update(data),
            Place::Undecided if total < GATHER => self.waiting.extend_from_slice(data),
            Place::Undecided => {
                let mut handle = [0; 4];
                insist(Operation::HashStart.call(&[self.name.as_bytes()], &mut handle));
                self.place = Place::Platform(Handle(handle));
                self.update(data);
            }
            Place::Platform(_) if total < GATHER => self.waiting.extend_from_slice(data),
            Place::Platform(handle) => {
                insist(Operation::HashUpdate.ask(&[&handle.0, &self.waiting, data]));
                self.waiting.clear();
            }
        }
    }

    /// Writes the digest, which must fill `digest`, and starts afresh.
    pub fn finish(&mut self, digest: &mut [u8]) {
        let Self { place, waiting, .. } = std::mem::replace(self, Self::new(self.name));
        match place {
            Place::Undecided if waiting.len() >= WORTH_A_CALL => {
                insist(Operation::HashWhole.call(&[self.name.as_bytes(), &waiting], digest));
            }
            Place::Undecided => digest.copy_from_slice(&D::digest(&waiting)),
            Place::Module(hash) => digest.copy_from_slice(&hash.finalize()),
            Place::Platform(handle) => insist(Operation::HashFinish.call(&[&handle.0, &waiting], digest)),
        }
    }
}
