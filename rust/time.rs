//! Moments in time, as options and results carry them.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// Whole seconds since 1970. The field's name lets the TypeScript side turn it into a `Date` wherever it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(type = "Date"))]
pub struct Time {
    #[serde(rename = "$date")]
    pub seconds: i64,
}

impl Time {
    /// As a bound, these two mean that there is none.
    pub const EARLIEST: Self = Self { seconds: 0 };
    pub const LATEST: Self = Self { seconds: u32::MAX as i64 };

    pub fn now() -> Self {
        SystemTime::now().into()
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self { seconds: self.seconds.saturating_add(seconds) }
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        Self { seconds: time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() as i64) }
    }
}

/// Clamps to the years that OpenPGP can express, 1970 to 2106.
impl From<Time> for SystemTime {
    fn from(time: Time) -> Self {
        UNIX_EPOCH + Duration::from_secs(time.clamp(Time::EARLIEST, Time::LATEST).seconds as u64)
    }
}

/// The draft's DATE: `2024-03-01T08:00:00Z`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ok(moment) = jiff::Timestamp::from_second(self.seconds) else {
            return write!(f, "{} s after 1970", self.seconds);
        };
        let t = jiff::tz::Offset::UTC.to_datetime(moment);
        write!(f, "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z", t.year(), t.month(), t.day(), t.hour(), t.minute(), t.second())
    }
}
