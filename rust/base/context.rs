//! What every operation is told besides its own options.

use serde::Deserialize;

use crate::base::allow::Allow;
use crate::base::limits::{Limit, Limits};
use crate::base::policy::CallPolicy;
use crate::base::time::Time;
use crate::base::wording::Dialect;

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    pub now: Option<Time>,
    pub allow: Vec<Allow>,
    pub known_notations: Vec<String>,
    pub limits: Limits,
    /// The host keeps the output to itself until the call has succeeded, so nothing need be withheld here.
    pub collected: bool,
    #[serde(skip)]
    pub dialect: Dialect,
}

pub struct Context {
    /// The caller's own idea of the present. Unlike the clock, it allows no skew.
    pub stated_now: Option<Time>,
    pub limits: Limits,
    pub policy: CallPolicy,
    pub collected: bool,
    /// For an error that leaves the module inside a result, or ahead of a trap.
    pub dialect: Dialect,
}

impl Context {
    pub fn new(Settings { now, allow, known_notations, limits, collected, dialect }: Settings) -> Self {
        sop_host::heap::limit(limits.get(Limit::Memory));
        Self {
            stated_now: now,
            limits,
            policy: CallPolicy::new(allow, limits).knowing(known_notations),
            collected,
            dialect,
        }
    }

    pub fn now(&self) -> Time {
        self.stated_now.unwrap_or_else(Time::now)
    }

    /// When new keys and self-signatures are made: a minute ago, for the sake of peers whose clocks are behind.
    pub fn backdated(&self) -> Time {
        self.stated_now.unwrap_or_else(|| Time::now().plus(-60))
    }
}
