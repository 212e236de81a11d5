//! The library's way in: a JSON request and a JSON reply on one descriptor. Bytes travel on others.

pub mod exchange;
mod json;
pub mod records;
pub mod request;

use crate::base::failure::Failure;
use crate::base::wording::Dialect;
use crate::{Context, Result};
use exchange::{Json, Notice};
use request::Request;

/// The exit code by which the allocator says that memory ran out. No SOP error has it.
pub const OUT_OF_MEMORY_EXIT: i32 = 120;
/// The same for a call that has passed its memory limit.
pub const OVER_MEMORY_LIMIT_EXIT: i32 = 121;

pub fn serve() {
    let sent = match answer() {
        Ok(result) => result.send(),
        Err(error) => exchange::send(&Notice::Failed(Failure::new(&error, Dialect::Library))),
    };
    sop_host::platform::insist(sent.is_ok());
}

fn answer() -> Result<Json> {
    sop_host::heap::limit(u64::MAX);
    let Request { settings, operation } = exchange::receive()?;
    operation.run(&Context::new(settings))
}
