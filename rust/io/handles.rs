//! How a library call's request names its inputs and callbacks.

use serde::Deserialize;

use super::key_channel::LoadedKey;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct InputHandle {
    pub fd: u32,
    pub label: String,
    pub loaded: Option<Vec<LoadedKey>>,
    pub part: Option<String>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct InputsOrCallbackHandle {
    pub given: Vec<InputHandle>,
    pub callback: Option<u32>,
}
