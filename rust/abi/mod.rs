//! The library's way in: a JSON request and a JSON reply on the host channel. Bytes travel on descriptors.

pub mod channel;
mod json;
pub mod records;
pub mod request;

use sop_host::channel::Descriptor;

use crate::base::error::Failure;
use crate::{Context, Result};
use channel::{Json, Notice};
use request::Request;

/// Where an operation's output goes, and its second one if it has two.
pub const OUTPUT: Descriptor = Descriptor(1);
pub const SECOND_OUTPUT: Descriptor = Descriptor(3);
/// The exit code by which the allocator says that memory ran out. No SOP error has it.
pub const OUT_OF_MEMORY_EXIT: i32 = 120;

pub fn serve() {
    let sent = match answer() {
        Ok(result) => result.send(),
        Err(error) => channel::send(&Notice::Failed(Failure::clone(&error))),
    };
    sop_host::platform::insist(sent.is_ok());
}

fn answer() -> Result<Json> {
    let Request { settings, operation } = channel::receive()?;
    operation.run(&Context::new(settings))
}
