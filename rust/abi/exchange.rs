//! JSON to and from the host, and the inputs and callbacks that it names.

use std::io::{Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use sop_host::descriptor::{Descriptor, LIBRARY};

use super::json::Parsed;
use crate::base::failure::Failure;
use crate::io::Input;
use crate::io::callback::{Callback, InputsOrCallback, Question};
use crate::io::handles::{InputHandle, InputsOrCallbackHandle};
use crate::{Error, Result};

/// Where an operation's output goes, and its second one if it has two.
pub const OUTPUT: Descriptor = Descriptor(1);
pub const SECOND_OUTPUT: Descriptor = Descriptor(3);

/// What the module tells the host. Each is one write.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Notice {
    /// The host answers with a list of inputs.
    Ask {
        callback: u32,
        question: Question,
    },
    /// Written by [`done`].
    #[cfg(test)]
    Done(#[ts(type = "unknown")] ()),
    Failed(Failure),
}

/// A notice, ready to be sent.
pub struct Json(Vec<u8>);

impl Json {
    pub fn send(self) -> Result<()> {
        Ok({ LIBRARY }.write_all(&self.0)?)
    }
}

/// The notice of an operation's result, of whatever type. `serde_json`'s raw values would bring a second parser along.
pub fn done(result: impl Serialize) -> Result<Json> {
    let mut json = br#"{"done":"#.to_vec();
    serde_json::to_writer(&mut json, &result).map_err(anyhow::Error::from)?;
    json.push(b'}');
    Ok(Json(json))
}

pub fn send(notice: &Notice) -> Result<()> {
    Json(serde_json::to_vec(notice).map_err(anyhow::Error::from)?).send()
}

/// Reads the request, or the answer to the last question.
pub fn receive<T: DeserializeOwned>() -> Result<T> {
    let mut json = Vec::with_capacity(1024);
    { LIBRARY }.read_to_end(&mut json)?;
    decode(&json)
}

/// The TypeScript side checks the types of options, so what is left to refuse here is mostly a misspelt choice.
pub fn decode<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    let read = serde_json::from_slice(json).and_then(|value| T::deserialize(Parsed(&value)));
    read.map_err(|error| Error::invalid_option(format!("an option has a bad value: {error}")))
}

impl From<InputHandle> for Input {
    fn from(InputHandle { fd, label, loaded, part }: InputHandle) -> Self {
        let mut input = Self::new(label, Descriptor(fd));
        (input.loaded, input.part) = (loaded, part);
        input
    }
}

impl<'de> Deserialize<'de> for Input {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        InputHandle::deserialize(deserializer).map(Self::from)
    }
}

impl<'de> Deserialize<'de> for InputsOrCallback {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let InputsOrCallbackHandle { given, callback } = InputsOrCallbackHandle::deserialize(deserializer)?;
        Ok(Self { given: given.into_iter().map(Input::from).collect(), callback: callback.map(asking) })
    }
}

/// Not within `deserialize`, whose closures are built so that they cannot suspend.
fn asking(callback: u32) -> Callback {
    Box::new(move |question| send(&Notice::Ask { callback, question }).and_then(|()| receive()))
}
