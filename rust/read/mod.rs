//! Reading messages and checking signatures, on Sequoia's `Decryptor`, `Verifier` and `DetachedVerifier`.

pub mod checker;
mod container;
pub mod detached;
mod grammar;
mod helper;
pub mod message;
mod not_encrypted;
mod recheck;
pub mod validation;
pub mod withheld;
