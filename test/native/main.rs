//! The crate's decisions, tested through its operations with packets that the tests build themselves.

mod call;
mod certificates;
mod editing;
mod encryption;
mod framing;
mod grammar;
mod keyrings;
mod mail;
mod requests;
mod verdicts;
