//! Inputs that the caller gives at once, or when asked.

use serde::Serialize;

use super::input::Input;
use crate::Result;

/// What a callback is asked. Key IDs and fingerprints are upper-case hex.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub enum Question {
    Handles(Vec<String>),
    Password(PasswordRequest),
    SessionKey(SessionKeyRequest),
}

/// Which password is wanted.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct PasswordRequest {
    /// The certificate whose key is locked. Absent when the password is a message's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The locked key itself, which may be a subkey.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// 1 at first, and one more after each wrong answer.
    pub attempt: u32,
}

/// Which message's session key is wanted.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SessionKeyRequest {
    /// The same each time this message is read: a digest of its encrypted session keys. Use it as the cache's key.
    pub id: String,
    /// The recipients' key IDs or fingerprints. A hidden one is all zeros.
    pub recipients: Vec<String>,
}

pub type Callback = Box<dyn Fn(Question) -> Result<Vec<Input>>>;

#[derive(Default)]
#[cfg_attr(test, derive(ts_rs::TS), ts(as = "crate::io::handles::InputsOrCallbackHandle"))]
pub struct InputsOrCallback {
    pub given: Vec<Input>,
    pub callback: Option<Callback>,
}

impl InputsOrCallback {
    pub fn is_empty(&self) -> bool {
        self.given.is_empty() && self.callback.is_none()
    }
}

impl From<Vec<Input>> for InputsOrCallback {
    fn from(given: Vec<Input>) -> Self {
        Self { given, callback: None }
    }
}

/// Without a callback, the answer is that there is nothing.
pub fn ask(callback: &Option<Callback>, question: impl FnOnce() -> Question) -> Result<Vec<Input>> {
    callback.as_ref().map_or(Ok(Vec::new()), |callback| callback(question()))
}
