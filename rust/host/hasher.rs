//! A hash that moves to the platform once its input proves long enough to repay the calls.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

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
        let gathers = Operation::HashStart.is_offered() || KEEPERS.load(Relaxed) > 0;
        let place = if gathers { Place::Undecided } else { Place::Module(D::new()) };
        Self { name, place, waiting: Vec::new() }
    }

    pub fn update(&mut self, data: &[u8]) {
        let total = self.waiting.len() + data.len();
        match &mut self.place {
            Place::Module(hash) => hash.update(data),
            Place::Undecided if total < GATHER => self.waiting.extend_from_slice(data),
            Place::Undecided if !Operation::HashStart.is_offered() => {
                self.place = Place::Module(D::new_with_prefix(std::mem::take(&mut self.waiting)));
                self.update(data);
            }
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
        let is_whole = matches!(place, Place::Undecided);
        match place {
            Place::Undecided if waiting.len() >= WORTH_A_CALL && Operation::HashWhole.is_offered() => {
                insist(Operation::HashWhole.call(&[self.name.as_bytes(), &waiting], digest));
            }
            Place::Undecided => digest.copy_from_slice(&D::digest(&waiting)),
            Place::Module(hash) => digest.copy_from_slice(&hash.finalize()),
            Place::Platform(handle) => insist(Operation::HashFinish.call(&[&handle.0, &waiting], digest)),
        }
        if is_whole && KEEPERS.load(Relaxed) > 0 {
            swap_last(Some((digest.to_vec(), waiting)));
        }
    }
}

static KEEPERS: AtomicUsize = AtomicUsize::new(0);

/// The digest and the input of the hash that was finished last.
fn swap_last(next: Option<(Vec<u8>, Vec<u8>)>) -> Option<(Vec<u8>, Vec<u8>)> {
    static LAST: Mutex<Option<(Vec<u8>, Vec<u8>)>> = Mutex::new(None);
    LAST.try_lock().ok().and_then(|mut last| std::mem::replace(&mut *last, next))
}

/// While one of these lives, a hash of less than 32 KiB keeps its input, for a signer that must hash it for itself.
pub struct InputKeeper(());

impl InputKeeper {
    pub fn start() -> Self {
        KEEPERS.fetch_add(1, Relaxed);
        Self(())
    }

    /// What `digest` was made from, if it is that of the last hash.
    pub fn input_of(&self, digest: &[u8]) -> Option<Vec<u8>> {
        swap_last(None).filter(|(made, _)| made == digest).map(|(_, input)| input)
    }
}

impl Drop for InputKeeper {
    fn drop(&mut self) {
        KEEPERS.fetch_sub(1, Relaxed);
        swap_last(None);
    }
}
