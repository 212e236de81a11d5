//! The one place where the failure to decrypt a message is concealed.
//!
//! A sender who can tell one fault in unauthenticated plaintext from another can work that plaintext out. So every error
//! becomes the same one, unless whoever raised it has marked it as independent of the plaintext.

use super::session_key_packets::SessionKeyPackets;
use crate::base::terms::Term;
use crate::{Code, Error, Reason};

/// It says whom the message is for, which anyone can see. It is not marked itself, so a layer around it hides that too.
pub fn conceal(error: Error, key_packets: &SessionKeyPackets) -> Error {
    const MOST_LISTED: usize = 32;
    if error.is_independent_of_plaintext {
        return error;
    }
    let names = key_packets.recipient_names();
    let describe = |name: &String| match name.bytes().all(|digit| digit == b'0') {
        true => "a hidden recipient".to_owned(),
        false => format!("key {name}"),
    };
    let mut listed: Vec<_> = names.iter().take(MOST_LISTED).map(describe).collect();
    listed.extend((names.len() > MOST_LISTED).then(|| format!("{} more", names.len() - MOST_LISTED)));

    let cause = "cannot decrypt: the key or password is wrong, or the message is damaged; ";
    let mut error = Error::new(Code::CannotDecrypt, Reason::WrongKeyOrDamaged, cause);
    error.recipients = Some(names);
    match (listed.join(", "), key_packets.passwords.is_empty()) {
        (keys, true) if keys.is_empty() => error.then("it shows no recipient that can be read"),
        (keys, true) => error.then("it is addressed to ").then(keys),
        (keys, false) if keys.is_empty() => error.then("it is addressed to ").then(Term::MessagePassword),
        (keys, false) => error.then("it is addressed to ").then(keys + ", ").then(Term::MessagePassword),
    }
}
