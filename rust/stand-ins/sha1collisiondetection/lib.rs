//! SHA-1 for Sequoia: `sha1-checked`, which detects collisions, everywhere but on secret input.
//!
//! The MDC hashes a secret random prefix before the message, and a key derivation hashes a password. Nobody can prepare
//! a collision for those, and detection would only slow them. Signatures and fingerprints always keep it.

use std::cell::Cell;
use std::fmt;

use digest::Digest;
use digest::const_oid::{AssociatedOid, ObjectIdentifier};
use sop_host::hasher::Hasher;

pub type Output = [u8; 20];

thread_local! {
    static IS_INPUT_SECRET: Cell<bool> = const { Cell::new(false) };
}

/// Hashes made during `create` do not detect collisions. It must make none for a signature or a fingerprint.
pub fn on_secret_input<T>(create: impl FnOnce() -> T) -> T {
    IS_INPUT_SECRET.set(true);
    let created = create();
    IS_INPUT_SECRET.set(false);
    created
}

/// Sequoia turns every option on, which is also `sha1-checked`'s default.
#[derive(Default)]
pub struct Builder(sha1_checked::Builder);

impl Builder {
    pub fn detect_collisions(self, enabled: bool) -> Self {
        Self(self.0.detect_collision(enabled))
    }

    pub fn use_ubc(self, enabled: bool) -> Self {
        Self(self.0.use_ubc(enabled))
    }

    pub fn safe_hash(self, enabled: bool) -> Self {
        Self(self.0.safe_hash(enabled))
    }

    pub fn build(self) -> Sha1CD {
        if IS_INPUT_SECRET.get() {
            Sha1CD::Plain(Hasher::new("sha1"))
        } else {
            Sha1CD::Checked(Box::new(self.0.build()))
        }
    }
}

#[derive(Clone)]
pub enum Sha1CD {
    Checked(Box<sha1_checked::Sha1>),
    Plain(Hasher<sha1::Sha1>),
}

impl Sha1CD {
    pub fn update(&mut self, data: &[u8]) {
        match self {
            Self::Checked(hash) => Digest::update(&mut **hash, data),
            Self::Plain(hash) => hash.update(data),
        }
    }

    pub fn finalize_into_dirty_cd(&mut self, digest: &mut Output) -> Result<(), Collision> {
        match self {
            Self::Checked(hash) => {
                let result = hash.clone().try_finalize();
                digest.copy_from_slice(result.hash());
                if result.has_collision() {
                    return Err(Collision);
                }
            }
            Self::Plain(hash) => hash.finish(digest),
        }
        Ok(())
    }

    pub fn reset(&mut self) {
        match self {
            Self::Checked(hash) => Digest::reset(&mut **hash),
            Self::Plain(hash) => *hash = Hasher::new("sha1"),
        }
    }
}

// RSA's padding names a hash by its type, which must therefore have these traits.
impl AssociatedOid for Sha1CD {
    const OID: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.14.3.2.26");
}

impl Default for Sha1CD {
    fn default() -> Self {
        Self::Checked(Box::default())
    }
}

impl digest::HashMarker for Sha1CD {}

impl digest::OutputSizeUser for Sha1CD {
    type OutputSize = digest::consts::U20;
}

impl digest::Update for Sha1CD {
    fn update(&mut self, data: &[u8]) {
        Sha1CD::update(self, data);
    }
}

impl digest::FixedOutput for Sha1CD {
    fn finalize_into(mut self, digest: &mut digest::Output<Self>) {
        // This trait cannot report a collision, but the digest is then the hardened one, which matches nothing.
        let _ = self.finalize_into_dirty_cd(digest.as_mut());
    }
}

impl std::io::Write for Sha1CD {
    fn write(&mut self, data: &[u8]) -> std::io::Result<usize> {
        self.update(data);
        Ok(data.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[derive(Debug)]
pub struct Collision;

impl fmt::Display for Collision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the data is part of a SHA-1 collision")
    }
}

impl std::error::Error for Collision {}

#[cfg(test)]
mod tests;
