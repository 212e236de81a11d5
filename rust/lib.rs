//! Sequoia's OpenPGP behind the Stateless OpenPGP interface. `docs/architecture.md` has the map.

pub mod abi;
pub mod cli;
pub mod context;
pub mod error;
pub mod framing;
#[cfg(test)]
mod generated;
pub mod input;
pub mod io;
pub mod keys;
pub mod limits;
pub mod names;
pub mod ops;
pub mod packets;
pub mod password;
pub mod policy;
pub mod profile;
pub mod read;
pub mod reason;
pub mod session_key;
pub mod supply;
pub mod time;
pub mod write;

pub use context::Context;
pub use error::{Code, Error, Result};
pub use reason::Reason;
