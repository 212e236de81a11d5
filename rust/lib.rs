//! Sequoia's OpenPGP behind the Stateless OpenPGP interface.
//!
//! Each folder uses only those in the layers below it. `docs/architecture.md` has the map, and `npm run lint` checks it.

pub mod abi;
pub mod armoring;
pub mod base;
pub mod cli;
pub mod decryption;
pub mod framing;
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

pub use base::code::Code;
pub use base::context::Context;
pub use base::error::{Error, Result};
pub use base::reason::Reason;
