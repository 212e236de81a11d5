//! What every layer shares: errors, limits, policy, time, names, and the types of results.

pub mod allow;
pub mod context;
pub mod dialect;
pub mod error;
pub mod limits;
pub mod literal;
pub mod names;
pub mod outcome;
pub mod policy;
pub mod reason;
pub mod time;
