//! Sequoia's OpenPGP behind the Stateless OpenPGP interface.
//!
//! Each folder uses only those in the layers below it. `docs/architecture.md` has the map, and `npm run lint` checks it.

pub mod abi;
pub mod base;
pub mod cli;
pub mod decryption;
#[cfg(test)]
mod generated;
pub mod input;
pub mod io;
pub mod keys;
pub mod mail;
pub mod ops;
pub mod packets;
pub mod read;
pub mod write;

pub use base::context::Context;
pub use base::error::{Code, Error, Result};
pub use base::reason::Reason;
