//! Turns clap's complaint about a command line into one of our errors.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

use super::args::Arguments;
use crate::{Code, Error, Reason};

pub fn explain(error: &clap::Error, words: &[OsString]) -> Error {
    let (code, reason) = match error.kind() {
        ErrorKind::InvalidSubcommand => (Code::UnsupportedSubcommand, Reason::UnknownSubcommand),
        ErrorKind::MissingSubcommand => return Error::missing("a subcommand is needed; sop help lists them"),
        ErrorKind::MissingRequiredArgument => (Code::MissingArg, Reason::MissingArgument),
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
    let subcommand = words.iter().skip(1).filter_map(|word| word.to_str()).find(|word| is_subcommand(word));
    let help = subcommand.filter(|&name| name != "help").map_or(String::new(), |name| format!(" {name}"));
    let meant = || suggestion(error).or_else(|| meant_subcommand(error).filter(|_| help.is_empty()));
    let advice = match habit(error).map(|way| format!("{way}; see")) {
        Some(advice) => advice,
        None => meant().map_or("see".into(), |meant| format!("did you mean '{meant}'? See")),
    };
    Error::new(code, reason, format!("{}; {advice} sop help{help}", complaint(error)))
}

fn complaint(error: &clap::Error) -> String {
    // What has several lines was pasted by mistake, and may be a secret.
    let first_line = |fact: &ContextValue| fact.to_string().lines().take(1).collect();
    let fact = |kind| error.get(kind).map_or(String::new(), first_line);
    let (argument, value, choices) =
        (fact(ContextKind::InvalidArg), fact(ContextKind::InvalidValue), fact(ContextKind::ValidValue));
    let why = match std::error::Error::source(error) {
        Some(cause) => format!(": {cause}"),
        None if choices.is_empty() => String::new(),
        None => format!(" [possible values: {choices}]"),
    };
    match error.kind() {
        ErrorKind::InvalidSubcommand => format!("unrecognized subcommand '{}'", fact(ContextKind::InvalidSubcommand)),
        ErrorKind::UnknownArgument => format!("unexpected argument '{argument}' found"),
        ErrorKind::MissingRequiredArgument => format!("the following required arguments were not provided: {argument}"),
        ErrorKind::ArgumentConflict => match fact(ContextKind::PriorArg) {
            prior if prior == argument => format!("the argument '{argument}' cannot be used multiple times"),
            prior => format!("the argument '{argument}' cannot be used with '{prior}'"),
        },
        ErrorKind::InvalidValue if value.is_empty() => format!("a value is required for '{argument}'{why}"),
        ErrorKind::TooManyValues => format!("the argument '{argument}' takes no value"),
        ErrorKind::InvalidValue | ErrorKind::ValueValidation => {
            format!("invalid value '{value}' for '{argument}'{why}")
        }
        other => other.to_string(),
    }
}

/// Our way for what someone is used to from GnuPG.
fn habit(error: &clap::Error) -> Option<&'static str> {
    let typed = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument)?.to_string();
    Some(match &*typed {
        "-a" | "--armor" => "the output is armored already",
        "-r" | "--recipient" => "a recipient is an argument that names the file of a certificate",
        "-u" | "--local-user" => "a signer is named by the file of its key",
        "-o" | "--output" => "the result goes to standard output, so put > before the file's name",
        "--passphrase" | "--passphrase-file" => "name the password's file in --with-password or --with-key-password",
        word if !word.starts_with('-') => "the input goes on standard input, so put < before the file's name",
        _ => return None,
    })
}

fn is_subcommand(word: &str) -> bool {
    Arguments::command().find_subcommand(word).is_some()
}

fn suggestion(error: &clap::Error) -> Option<String> {
    let kinds = [ContextKind::SuggestedSubcommand, ContextKind::SuggestedArg, ContextKind::SuggestedValue];
    kinds.into_iter().find_map(|kind| match error.get(kind)? {
        ContextValue::String(one) => Some(one.clone()),
        // The likeliest is the last.
        ContextValue::Strings(several) => several.last().cloned(),
        _ => None,
    })
}

/// clap has no suggestion for a typo after `help`, nor for GnuPG's habit of writing `--encrypt`.
fn meant_subcommand(error: &clap::Error) -> Option<String> {
    let typed = error.get(ContextKind::InvalidSubcommand).or(error.get(ContextKind::InvalidArg))?.to_string();
    match typed.trim_start_matches('-') {
        word if is_subcommand(word) => Some(word.into()),
        word if word.len() > 2 => suggestion(&Arguments::try_parse_from(["sop", word]).err()?),
        _ => None,
    }
}
