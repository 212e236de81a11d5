//! The secrets of keys: finding, unlocking and locking them, and putting them to work.

pub mod held;
pub mod key_pair;
pub mod stored;
pub mod unlock;
