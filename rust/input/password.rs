//! Passwords as files and programs deliver them.

use icu_normalizer::{ComposingNormalizer, DecomposingNormalizer};
use sequoia_openpgp::crypto::{Password, S2K};
use sop_host::heap::{self, Excuse};

use crate::base::limits::{Limit, Limits};
use crate::input::decode_text;
use crate::io::Input;
use crate::io::callback::{self, Callback, InputsOrCallback, PasswordRequest, Question};
use crate::{Code, Error, Reason, Result};

/// Reads a password that is about to protect something. It must be one that a person can type again.
pub fn for_setting(mut input: Input, limits: &Limits) -> Result<Password> {
    let refusal = match decode_text(&input.read_all(limits)?) {
        Some(text) if text.trim_end().is_empty() => Error::bad_data(Reason::EmptyInput, "the password is empty"),
        Some(text) if !text.contains('\0') => return Ok(text.trim_end().into()),
        _ => Error::new(Code::PasswordNotHumanReadable, Reason::UnreadablePassword, "the password is not UTF-8 text"),
    };
    Err(refusal.labelled(&input.label))
}

/// How a key is derived from a password that is being set.
pub fn derivation(with_argon2: bool) -> anyhow::Result<S2K> {
    let s2k = if with_argon2 { S2K::argon2_defaults()? } else { S2K::iterated_defaults()? };
    if let S2K::Argon2 { m, .. } = s2k {
        heap::excuse(Excuse::Cryptography, 1024 << m);
    }
    Ok(s2k)
}

/// What may have been meant by `raw`, likeliest first: each try costs a key derivation.
fn readings(raw: &[u8]) -> Vec<Vec<u8>> {
    let mut all = match decode_text(raw) {
        Some(text) => {
            let trimmed = text.trim_end();
            let first_line = text.lines().next().filter(|line| line.trim_end() == trimmed).unwrap_or(trimmed);
            let composed = ComposingNormalizer::new_nfc().normalize(trimmed);
            let decomposed = DecomposingNormalizer::new_nfd().normalize(trimmed);
            [trimmed.as_bytes(), raw, first_line.as_bytes(), composed.as_bytes(), decomposed.as_bytes()]
                .map(<[u8]>::to_vec)
                .to_vec()
        }
        None => {
            let from_latin1: String = raw.trim_ascii_end().iter().copied().map(char::from).collect();
            vec![raw.to_vec(), raw.trim_ascii_end().to_vec(), from_latin1.into()]
        }
    };
    // Of a password's file, GnuPG takes every byte before the first LF.
    all.extend(raw.split(|&byte| byte == b'\n').next().filter(|line| !line.is_empty()).map(<[u8]>::to_vec));
    let mut seen = Vec::new();
    all.retain(|reading| {
        !seen.contains(reading) && {
            seen.push(reading.clone());
            true
        }
    });
    all
}

/// Every reading of every password, with all the first readings before any second one.
fn candidates(inputs: Vec<Input>, limits: &Limits) -> Result<Vec<Password>> {
    let mut ranked = Vec::new();
    for mut input in inputs {
        ranked.extend(readings(&input.read_all(limits)?).into_iter().enumerate());
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    Ok(ranked.into_iter().map(|(_, reading)| reading.into()).collect())
}

/// Passwords to try on something that is locked.
pub struct Passwords {
    known: Vec<Password>,
    callback: Option<Callback>,
    limits: Limits,
    /// Whether the caller has given any, at the start or when asked.
    pub were_given: bool,
}

/// Gives what a password opened, or `None` if it was wrong.
pub type Attempt<'a, T> = &'a mut dyn FnMut(&Password) -> Result<Option<T>>;

impl Passwords {
    pub fn read(supply: InputsOrCallback, limits: &Limits) -> Result<Self> {
        let known = candidates(supply.given, limits)?;
        Ok(Self { were_given: !known.is_empty(), known, callback: supply.callback, limits: *limits })
    }

    /// Tries the passwords at hand. One that works is tried first next time.
    pub fn try_known<T>(&mut self, attempt: Attempt<T>) -> Result<Option<T>> {
        for index in 0..self.known.len() {
            if let Some(opened) = attempt(&self.known[index])? {
                self.known[..=index].rotate_right(1);
                return Ok(Some(opened));
            }
        }
        Ok(None)
    }

    /// Asks until an answer works or the caller gives up. `about` is a certificate's and a key's fingerprint.
    pub fn try_asking<T>(&mut self, about: Option<(String, String)>, attempt: Attempt<T>) -> Result<Option<T>> {
        for number in 1.. {
            let (fingerprint, key) = about.clone().unzip();
            let request = PasswordRequest { fingerprint, key, attempt: number };
            let answer = callback::ask(&self.callback, || Question::Password(request))?;
            if answer.is_empty() {
                break;
            }
            self.were_given = true;
            // Ends a callback that never gives up.
            self.limits.check(Limit::Derivations, number.into())?;
            for password in candidates(answer, &self.limits)? {
                if let Some(opened) = attempt(&password)? {
                    self.known.insert(0, password);
                    return Ok(Some(opened));
                }
            }
        }
        Ok(None)
    }
}
