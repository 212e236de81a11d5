//! The secrets of keys: finding, unlocking and locking them, and putting them to work.

pub mod held;
pub mod in_module;
pub mod key_pair;
pub mod own;
mod step;
pub mod stored;
pub mod unlock;
