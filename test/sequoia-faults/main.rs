//! One test for each fault in `docs/sequoia-faults.md`. Each asserts what Sequoia does today, so a failure here means
//! that a new version has mended the fault, and that its guard can go.

mod certificates;
mod messages;
mod owners;
mod panics;
mod support;
