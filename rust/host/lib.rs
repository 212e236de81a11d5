//! The module's side of the host channel. It is a crate of its own because the adapters need it too.

pub mod channel;
pub mod hasher;
pub mod meter;
pub mod platform;
