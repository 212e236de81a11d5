//! What every layer shares: errors, limits, policy, time, names, and the types of results.

pub mod allow;
pub mod code;
pub mod context;
pub mod error;
pub mod failure;
pub mod limits;
pub mod literal;
pub mod names;
pub mod outcome;
pub mod policy;
pub mod reason;
mod switches;
pub mod terms;
pub mod time;
pub mod wording;
