//! Moments in time, as options and results carry them.

use std::fmt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// Whole seconds since 1970. The field's name lets the TypeScript side turn it into a `Date` wherever it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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

    /// Recognises a time that was serialised.
    pub fn in_json(value: &serde_json::Value) -> Option<Self> {
        value.get("$date")?.as_i64().map(|seconds| Self { seconds })
    }

    /// For a time that is to be written into a packet.
    pub fn check_range(self, what: &str) -> crate::Result<()> {
        let fits = (Self::EARLIEST..=Self::LATEST).contains(&self);
        if fits { Ok(()) } else { Err(crate::Error::invalid_option(format!("{what} must be between 1970 and 2106"))) }
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self { seconds: self.seconds.saturating_add(seconds) }
    }
}

/// Reads the draft's DATE: ISO 8601 with a zone, or a day alone, which is taken as its start in UTC.
impl std::str::FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text == "now" {
            return Ok(Self::now());
        }
        // The usual way to write "for ever" is a day past what jiff can hold.
        if text.starts_with("9999-12-3") || text.starts_with("9999123") {
            return Ok(Self::LATEST);
        }
        let is_day = text.len() <= "2024-03-01".len();
        let full = if is_day { format!("{text}T00Z") } else { text.to_owned() };
        match full.parse::<jiff::Timestamp>() {
            Ok(moment) => Ok(Self { seconds: moment.as_second() }),
            Err(_) => {
                Err("expected a date with a zone, such as 2024-03-01T08:00:00Z, or a day, such as 2024-03-01".into())
            }
        }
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
        write!(
            f,
            "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z",
            t.year(),
            t.month(),
            t.day(),
            t.hour(),
            t.minute(),
            t.second()
        )
    }
}

#[cfg(test)]
mod tests;
