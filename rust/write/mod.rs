//! Writing messages and signatures, on Sequoia's writer stack.

pub mod attach;
pub mod choose;
mod cleartext;
pub mod encryption;
mod gcm;
pub mod literal;
pub mod signing;
pub mod stack;
pub mod subkeys;
