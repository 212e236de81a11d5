//! A field that has a value and parameters, as Content-Type does (RFC 2045, section 5.1).

use super::{is, starts_with};

/// Far more than any real field has. These bound the work, as each parameter may be sought to the field's end.
const MOST_PARAMETERS: usize = 100;
const MOST_BYTES: usize = 16 * 1024;

pub struct ContentType<'a> {
    pub value: &'a [u8],
    /// A malformed one has no value.
    parameters: Vec<(&'a [u8], Option<Vec<u8>>)>,
}

impl<'a> ContentType<'a> {
    pub fn parse(field: &'a [u8]) -> Option<Self> {
        if field.len() > MOST_BYTES {
            return None;
        }
        let (value, mut rest) = word(field, b";");
        let mut parameters = Vec::new();
        while let [b';', parameter @ ..] = rest {
            if parameters.len() == MOST_PARAMETERS {
                return None;
            }
            let (name, after) = word(parameter, b";=");
            let found = after.strip_prefix(b"=").and_then(parameter_value);
            let skipped = || &after[after.iter().take_while(|&&byte| byte != b';').count()..];
            rest = found.as_ref().map_or_else(skipped, |(_, rest)| rest);
            parameters.push((name, found.map(|(value, _)| value)));
        }
        rest.is_empty().then_some(Self { value, parameters })
    }

    pub fn is(&self, media_type: &str) -> bool {
        is(self.value, media_type)
    }

    /// The parameter's value if it has one. The outer `None` means that parsers could disagree about it: it is
    /// malformed, repeated, or in the pieces of RFC 2231.
    pub fn parameter(&self, name: &str) -> Option<Option<Vec<u8>>> {
        let mut found = None;
        for (other, value) in self.parameters.iter().filter(|(other, _)| starts_with(other, name)) {
            match other[name.len()..] {
                [] if found.is_none() => found = Some(value.clone()?),
                [] | [b'*', ..] => return None,
                _ => {}
            }
        }
        Some(found)
    }
}

/// What follows any white space and comments. A bracket that is never closed starts no comment.
fn skip_comments(text: &[u8]) -> &[u8] {
    let (mut rest, mut depth, mut is_escaped) = (text, 0, false);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'(' => depth += 1,
            _ if depth == 0 && !byte.is_ascii_whitespace() => break,
            b')' => depth -= 1,
            b'\\' => is_escaped = true,
            _ => {}
        }
        if depth == 0 {
            rest = &text[at + 1..];
        }
    }
    rest
}

/// The text up to white space, a comment or one of `ends`, and what comes next.
pub fn word<'a>(text: &'a [u8], ends: &[u8]) -> (&'a [u8], &'a [u8]) {
    let text = skip_comments(text);
    let is_within = |byte: &&u8| !byte.is_ascii_whitespace() && **byte != b'(' && !ends.contains(byte);
    let (word, rest) = text.split_at(text.iter().take_while(is_within).count());
    (word, skip_comments(rest))
}

/// A value and what follows it, if that is the next parameter or the end.
fn parameter_value(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let (value, rest) = match skip_comments(text) {
        [b'"', quoted @ ..] => {
            let (mut value, mut bytes) = (Vec::new(), quoted.iter());
            loop {
                match *bytes.next()? {
                    b'"' => break (value, skip_comments(bytes.as_slice())),
                    b'\r' | b'\n' => {}
                    b'\\' => value.push(*bytes.next()?),
                    byte => value.push(byte),
                }
            }
        }
        // Mailers leave values unquoted that have a slash or an equals sign.
        bare => {
            let (value, rest) = word(bare, b";");
            (value.to_vec(), rest)
        }
    };
    matches!(rest, [] | [b';', ..]).then_some((value, rest))
}
