//! The `sop` command: arguments and files in, an exit code out.

pub mod args;
mod files;
mod inspect;
mod run;

use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::base::error::printable;
use crate::{Code, Error, Reason};
use args::Arguments;

pub fn main() -> i32 {
    let words: Vec<OsString> = std::env::args_os().collect();
    let (outcome, debug) = match Arguments::try_parse_from(&words) {
        Ok(arguments) => {
            let debug = arguments.debug;
            (run::run(arguments), debug)
        }
        Err(error) if error.kind() == ErrorKind::DisplayHelp => (files::print(&error.to_string()), false),
        Err(error) => (Err(usage_error(&error)), false),
    };
    let Err(error) = outcome else { return 0 };
    let reason = serde_json::to_string(&error.reason).unwrap_or_default();
    let mut report = format!("sop: {error} [{}]\n", reason.trim_matches('"'));
    let is_misplaced = matches!(error.reason, Reason::NotOpenpgp | Reason::ExpectedKey | Reason::ExpectedCertificate);
    if is_misplaced && error.label.as_ref().is_some_and(|label| words.last().is_some_and(|last| last == &**label)) {
        report += "  If that file is the data or the message, it goes on standard input: put < before its name.\n";
    }
    for signature in error.signatures.iter().flatten().filter(|_| debug) {
        report += &format!(
            "  {}: {}\n",
            signature.issuer.as_deref().unwrap_or("?"),
            signature.message.as_deref().unwrap_or("good")
        );
    }
    if words.len() <= 1 {
        report += &format!("\n{}", Arguments::command().render_help());
    }
    files::report(&report);
    error.code as i32
}

fn usage_error(error: &clap::Error) -> Error {
    let (code, reason) = match error.kind() {
        ErrorKind::InvalidSubcommand => (Code::UnsupportedSubcommand, Reason::UnknownSubcommand),
        ErrorKind::MissingRequiredArgument | ErrorKind::MissingSubcommand => {
            (Code::MissingArg, Reason::MissingArgument)
        }
        ErrorKind::ArgumentConflict if error.get(ContextKind::InvalidArg) != error.get(ContextKind::PriorArg) => {
            (Code::IncompatibleOptions, Reason::IncompatibleOptions)
        }
        ErrorKind::UnknownArgument => (Code::UnsupportedOption, Reason::UnknownOption),
        _ => (Code::UnsupportedOption, Reason::InvalidOption),
    };
    // clap would quote the argument, which may be a secret key.
    if error.get(ContextKind::InvalidArg).is_some_and(|argument| argument.to_string().starts_with("-----")) {
        return Error::new(code, reason, "an argument is OpenPGP data: give the name of a file, or @ENV:NAME");
    }
    let rendered = error.to_string();
    let complaint = rendered.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    let complaint: Vec<_> = complaint
        .lines()
        .take(if code == Code::MissingArg { 8 } else { 2 })
        .map(|line| printable(line.trim()))
        .collect();
    Error::new(code, reason, format!("{}; see sop help", complaint.join(" ")))
}
