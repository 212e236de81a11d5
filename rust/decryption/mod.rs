//! Opening an encrypted container, for both the message reader and the packet walk.

pub mod faults;
pub mod finder;
pub mod librepgp;
pub mod session_key_packets;
