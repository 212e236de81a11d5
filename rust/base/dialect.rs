//! A message tells the reader what to change, in the library's words or in the command's.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_COMMAND: AtomicBool = AtomicBool::new(false);

/// The command calls this first. It has its instance to itself, so nothing ever switches back.
pub fn speak_as_command() {
    IS_COMMAND.store(true, Ordering::Relaxed);
}

/// Whichever of the two the reader can type.
pub fn either<T>(library: T, command: T) -> T {
    if IS_COMMAND.load(Ordering::Relaxed) { command } else { library }
}
