//! The module's side of its descriptors and of the platform. It is a crate of its own because the stand-ins need it too.

pub mod descriptor;
pub mod hasher;
pub mod heap;
pub mod meter;
pub mod pace;
pub mod platform;
