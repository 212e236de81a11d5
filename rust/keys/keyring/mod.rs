//! Finds certificates among the inputs. Each is parsed only when it is needed, and then whole.

pub mod copies;
pub mod identity;
mod index;
pub mod info;
pub mod inputs;
mod recent;
