//! The crate's decisions, tested through its operations with packets that the tests build themselves.

mod call;
mod certificates;
mod editing;
mod encryption;
mod framing;
mod grammar;
mod histories;
mod keyrings;
mod mail;
mod owners_word;
mod requests;
mod unusable;
mod user_ids;
mod verdicts;
