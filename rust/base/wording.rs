//! Puts an error into words, for a reader who uses the library or for one who uses the command.

use std::fmt;

use super::allow::Allow;
use super::error::{Error, Phrase};
use super::terms::{Found, Term};

#[derive(Clone, Copy, Default)]
pub enum Dialect {
    #[default]
    Library,
    Command,
}

impl Dialect {
    pub fn message(self, error: &Error) -> String {
        let mut text = self.statement(error, None);
        // It may quote an option's value, and a secret key may have been given there by mistake.
        if let Some((before, _)) = text.split_once("-----BEGIN PGP PRIVATE") {
            text = format!("{before}(a secret key, which does not belong here)");
        }
        text.extend(error.offset.map(|offset| format!(" (at offset {offset})")));
        text.extend(error.switches.iter().map(|all| format!("; to go on regardless, pass {}", self.switches(all))));
        printable(&text)
    }

    /// A label that the sentence has given already is not repeated.
    fn statement(self, error: &Error, given: Option<&String>) -> String {
        let label = error.label.iter().filter(|&label| Some(label) != given).map(|label| format!("{label}: "));
        let phrases = error.phrases.iter().map(|phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Term(term) => self.term(*term),
            Phrase::Found(found) => noun(*found).into(),
            Phrase::Switches(switches) => self.switches(switches),
            Phrase::Other(other) => self.statement(other, error.label.as_ref()),
        });
        label.chain(phrases).collect()
    }

    fn either<T>(self, library: T, command: T) -> T {
        match self {
            Self::Library => library,
            Self::Command => command,
        }
    }

    fn switches(self, switches: &[Allow]) -> String {
        let list = serde_json::to_string(switches).unwrap_or_default();
        self.either(
            format!("allow: {}", list.replace(',', ", ")),
            format!("--allow={}", list.replace(['"', '[', ']'], "")),
        )
    }

    fn term(self, term: Term) -> String {
        let (library, command) = match term {
            Term::Option(name) => return self.either("", "--").to_owned() + name,
            Term::RaiseLimit(name) => {
                return self
                    .either(format!("raise it with limits.{name}"), format!("raise it with --limit={name}=VALUE"));
            }
            Term::RaisePacketLimit => ("only the packet functions can raise it", "no flag raises it"),
            Term::ExtractCert => ("extractCert", "sop extract-cert"),
            Term::InlineVerify => ("inlineVerify", "sop inline-verify"),
            Term::KeyPasswords => ("keyPasswords", "a file, named with --with-key-password"),
            Term::OldKeyPasswords => ("oldKeyPasswords", "a file, named with --old-key-password"),
            Term::Subkeys => ("subkeys", "--subkey"),
            Term::NoSelfSignature => ("requireSelfSig: false", "--no-require-self-sig"),
            Term::AsText => ("as: \"text\"", "--as=text"),
            Term::AnySecret => (
                "keys, passwords or sessionKeys",
                "a key's file, or the message's own password in --with-password, or --with-session-key",
            ),
            Term::MessagePassword => ("a password", "a password, for --with-password"),
            Term::GiveContent => ("; give the content, not a file name", ""),
            Term::MergeRevocation => ("; mergeKeys puts one into its key", ", which holds no secret"),
            Term::AddUserIdAgain => ("; only editKey's addUserIds does that", "; only edit-key --add-userid does that"),
            Term::InspectListsThem => ("; inspectCerts lists them", "; sop inspect lists them"),
        };
        self.either(library, command).into()
    }
}

fn noun(found: Found) -> &'static str {
    match found {
        Found::SecretKey => "a secret key",
        Found::Certificate => "a certificate",
        Found::Signature => "a signature",
        Found::EncryptedMessage => "an encrypted message",
        Found::InlineSignedMessage => "an inline-signed message",
        Found::CleartextMessage => "a cleartext-signed message",
        Found::Message => "a message",
        Found::StrayPacket => "a stray packet",
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Dialect::Library.message(self))
    }
}

/// Escapes what could move a terminal's cursor, break a line or reorder text.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders =
            matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders {
            safe.extend(c.escape_unicode());
        } else {
            safe.push(c);
        }
    }
    safe
}
