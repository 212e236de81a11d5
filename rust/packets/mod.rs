//! A packet stream, packet by packet.

pub mod fields;
mod grammar;
pub mod walk;
