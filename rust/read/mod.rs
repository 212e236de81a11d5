//! MessageHelper messages and checking signatures, on Sequoia's `Decryptor`, `Verifier` and `DetachedVerifier`.

pub mod checker;
pub mod detached;

mod helper;
pub mod message;
mod validation;
