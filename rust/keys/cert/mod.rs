//! One certificate: its packets, which signatures are its owner's, and the standing of each key.
//!
//! Secrets are opaque bytes here.

pub mod binding;
pub mod bundle;
mod canonical;
pub mod certificate;
pub mod component;
pub mod fit;
pub mod history;
pub mod key_packet;
pub mod material;
pub mod ownership;
pub mod packets;
pub mod problem;
pub mod public_half;
pub mod revocation;
pub mod signature;
pub mod standing;
pub mod trials;
pub mod usage;
pub mod user_id;
mod view;
