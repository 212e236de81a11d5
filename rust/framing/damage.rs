//! Sequoia's complaints about a message, as errors of ours.

use std::io::{self, Read};

use crate::{Error, Reason};

/// One of our errors that Sequoia passed on, or else Sequoia's own complaint about a message.
pub fn damaged(error: anyhow::Error) -> Error {
    Error::within(&error).unwrap_or_else(|| {
        let cause = match is_from_its_grammar(&error) {
            true => "a packet is missing, or out of place".into(),
            false => error.root_cause().to_string(),
        };
        Error::bad_data(Reason::MalformedMessage, format!("the message is damaged: {cause}"))
    })
}

/// Those complaints name their packets by `Debug`, which the module is built without, so we put them in other words.
/// Their type is private, and only their text tells them apart. Nothing but the wording depends on this.
fn is_from_its_grammar(error: &anyhow::Error) -> bool {
    error.chain().any(|link| link.to_string().contains("OpenPGP message"))
}

/// A reader of Sequoia's, whose failures are [`damaged`] and not failures of input or output.
pub struct AsMalformed<R>(pub R);

impl<R: Read> Read for AsMalformed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| damaged(error.into()).into())
    }
}

#[cfg(test)]
mod tests;
