//! The `sop` command: arguments and files in, an exit code out.

pub mod args;
mod files;
mod inspect;
mod run;
mod usage;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::Reason;
use crate::base::terms::Found;
use crate::base::wording::Dialect;
use args::Arguments;

pub fn main() -> i32 {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if let Some(first) = words.get_mut(1).filter(|first| *first == "--version" || *first == "-V") {
        *first = "version".into();
    }
    let (outcome, debug) = match Arguments::try_parse_from(&words) {
        Ok(arguments) => {
            let debug = arguments.debug;
            (run::run(arguments), debug)
        }
        Err(error) if error.kind() == ErrorKind::DisplayHelp => (files::print(&error.to_string()), false),
        Err(error) => (Err(usage::explain(&error, &words)), false),
    };
    let Err(error) = outcome else { return 0 };
    let reason = serde_json::to_string(&error.reason).unwrap_or_default();
    let mut report = format!("sop: {} [{}]\n", Dialect::Command.message(&error), reason.trim_matches('"'));
    let is_misplaced = match error.reason {
        Reason::ExpectedKey | Reason::ExpectedCertificate => error.found().is_some_and(Found::is_message),
        reason => reason == Reason::NotOpenpgp,
    };
    if is_misplaced && error.label.as_ref().is_some_and(|label| words.last().is_some_and(|last| last == &**label)) {
        report += "  If that file is the data or the message, it goes on standard input: put < before its name.\n";
    }
    report.extend(error.signatures.iter().flatten().filter(|_| debug).map(|one| run::describe(&one.clone().into())));
    if words.len() <= 1 {
        report += &format!("\n{}", Arguments::command().render_help());
    }
    files::report(&report);
    error.code as i32
}
