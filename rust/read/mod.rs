//! MessageHelper messages and checking signatures, on Sequoia's `Decryptor`, `Verifier` and `DetachedVerifier`.

pub mod checker;
pub mod detached;
mod grammar;
mod helper;
pub mod message;
mod recheck;
mod validation;
pub mod withheld;
