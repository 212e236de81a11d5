//! Reading messages and checking signatures, on Sequoia's `Decryptor`, `Verifier` and `DetachedVerifier`.

pub mod checker;
pub mod detached;
pub mod envelope;
pub mod faults;
mod judge;
pub mod librepgp;
pub mod message;
pub mod opener;
pub mod outcome;
mod reading;
