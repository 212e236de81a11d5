//! A packet stream, packet by packet.

pub mod fields;
pub mod info;
pub mod walk;
