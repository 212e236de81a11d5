//! Opening an encrypted container, for both the message reader and the packet walk.

pub mod finder;
pub mod librepgp;
pub mod opening;
pub mod oracle;
pub mod session_key_packets;
