//! The switches that let in weak or irregular input, and how a refusal comes to name all that it needs.

use serde::{Deserialize, Serialize};

use super::dialect::either;
use super::policy::CallPolicy;
use crate::Error;

/// Lets one kind of weak or irregular input in, for one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum Allow {
    /// SHA-1 on a certificate's own binding signatures; never on data.
    Sha1SelfSignatures,
    /// A key that states no usage.
    MissingKeyFlags,
    /// A message that was encrypted to a key not meant for encryption.
    DecryptWithSigningKey,
    /// Reading 3DES, CAST5, IDEA and Blowfish.
    LegacyCiphers,
    /// RSA under 2047 bits, and DSA under 2048.
    WeakKeys,
    /// A signature that is older than every self-signature of its key.
    RenewedKeys,
    /// SHA-1 on data, with collision detection.
    Sha1Signatures,
    /// What `renewed-keys` lets in, and a signature from a time when its key seems expired, if it was extended later.
    LapsedKeys,
}

impl Allow {
    /// Whether it lets in all that `other` does.
    pub fn covers(self, other: Self) -> bool {
        self == other || (self, other) == (Self::LapsedKeys, Self::RenewedKeys)
    }
}

/// The switches as the reader would type them.
fn spelt(switches: &[Allow]) -> String {
    let list = serde_json::to_string(switches).unwrap_or_default();
    either(format!("allow: {}", list.replace(',', ", ")), format!("--allow={}", list.replace(['"', '[', ']'], "")))
}

/// The end of a message whose refusal these switches would lift.
fn way_in(switches: &[Allow]) -> String {
    format!("; to go on regardless, pass {}", spelt(switches))
}

impl Error {
    /// Says that `switches` would lift this refusal.
    pub fn lifted_by(self, switches: &[Allow]) -> Self {
        let message = self.cause().to_owned() + &way_in(switches);
        self.reworded(message, Some(switches.to_vec()))
    }

    fn cause(&self) -> &str {
        self.switches.as_ref().and_then(|all| self.message.strip_suffix(&way_in(all))).unwrap_or(&self.message)
    }

    /// Adds what `other` says, without its label if that is the same.
    fn joined(self, link: &str, other: &Self) -> Self {
        let label = self.label.as_ref().map_or(String::new(), |label| format!("{label}: "));
        let message = format!("{}; {link} {}", self.cause(), other.cause().trim_start_matches(&label));
        self.reworded(message, None)
    }

    /// For a refusal among others that could each have done the work. One that a switch would lift must not be hidden.
    pub fn or_any_liftable(self, mut others: impl Iterator<Item = Self>) -> Self {
        let liftable = others.find_map(|other| other.switches.clone().map(|switches| (other, switches)));
        match liftable.filter(|_| self.switches.is_none()) {
            Some((other, switches)) => self.joined("besides,", &other).lifted_by(&switches),
            None => self,
        }
    }

    /// Finds out what else stands in the way once this refusal's switches are on. `judge` gives the refusal under a
    /// wider policy, and must use no secret. The code and the reason stay those of the first refusal.
    pub fn with_all_switches(mut self, policy: &CallPolicy, judge: &dyn Fn(&CallPolicy) -> Option<Self>) -> Self {
        let Some(mut switches) = self.switches.clone() else { return self };
        while let Some(next) = judge(&policy.also_allowing(&switches)) {
            let is_new = |&one: &Allow| !switches.iter().any(|old| old.covers(one));
            let more: Vec<_> = next.switches.iter().flatten().copied().filter(is_new).collect();
            if more.is_empty() {
                return self.joined(&format!("{} would not be enough, as", spelt(&switches)), &next);
            }
            switches.retain(|&old| !more.iter().any(|new| new.covers(old)));
            switches.extend(more);
            self = self.joined("also,", &next);
        }
        self.lifted_by(&switches)
    }
}
