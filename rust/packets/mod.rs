//! A packet stream, packet by packet.

pub mod fields;
mod skeleton;
pub mod walk;
