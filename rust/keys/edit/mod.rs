//! Makes and changes keys: generating, editing, renewing, revoking, exporting and minimising.

pub mod create;
pub mod editor;
pub mod export;
pub mod minimal;
pub mod profile;
pub mod renewal;
