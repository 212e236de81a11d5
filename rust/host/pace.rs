//! Lets the host run other work, or cancel, while the module neither reads nor writes.
//!
//! Operations need not think of it. The loops over packets, certificates, components and lines are [`Paced`], and each
//! step of public-key or password work starts with a [`pause`].

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::platform::Operation;

pub fn pause() {
    Operation::Pause.ask_and_wait(&[]);
}

/// For steps that are too short to repay a call each.
pub fn pause_now_and_then() {
    static STEPS: AtomicU32 = AtomicU32::new(0);
    if STEPS.fetch_add(1, Relaxed) % 32 == 31 {
        pause();
    }
}

pub trait Paced: Iterator + Sized {
    fn paced(self) -> impl Iterator<Item = Self::Item> {
        self.inspect(|_| pause_now_and_then())
    }
}

impl<I: Iterator> Paced for I {}
