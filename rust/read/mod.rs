//! Reading messages and checking signatures, on Sequoia's `Decryptor`, `Verifier` and `DetachedVerifier`.

pub mod checker;
pub mod detached;
mod hashing;
mod helper;
mod layer;
pub mod message;
mod not_encrypted;
mod recheck;
pub mod validation;
