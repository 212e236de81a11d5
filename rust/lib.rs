//! Sequoia's OpenPGP behind the Stateless OpenPGP interface.

pub mod error;
pub mod input;
pub mod io;
pub mod limits;
pub mod reason;
pub mod time;

pub use error::{Code, Error, Result};
pub use reason::Reason;

// wasm-pack refuses a crate that does not link it.
#[cfg(target_family = "wasm")]
use wasm_bindgen as _;
