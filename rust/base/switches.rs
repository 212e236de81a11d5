//! How a refusal comes to name all the switches that it needs.

use super::allow::Allow;
use super::error::{Error, Phrase};
use super::policy::CallPolicy;

impl Error {
    /// For a refusal among others that could each have done the work. One that a switch would lift must not be hidden.
    pub fn or_any_liftable(self, mut others: impl Iterator<Item = Self>) -> Self {
        let liftable = others.find_map(|other| other.switches.clone().map(|switches| (other, switches)));
        match liftable.filter(|_| self.switches.is_none()) {
            Some((other, switches)) => self.then("; besides, ").then(Phrase::Other(other)).lifted_by(&switches),
            None => self,
        }
    }

    /// Finds out what else stands in the way once this refusal's switches are on. `judge` gives the refusal under a
    /// wider policy, and must use no secret. The code and the reason stay those of the first refusal.
    pub fn with_all_switches(mut self, policy: &CallPolicy, judge: &dyn Fn(&CallPolicy) -> Option<Self>) -> Self {
        let Some(mut switches) = self.switches.take() else { return self };
        while let Some(next) = judge(&policy.also_allowing(&switches)) {
            let is_new = |&one: &Allow| !switches.iter().any(|old| old.covers(one));
            let more: Vec<_> = next.switches.iter().flatten().copied().filter(is_new).collect();
            if more.is_empty() {
                let in_vain = self.then("; ").then(Phrase::Switches(switches));
                return in_vain.then(" would not be enough, as ").then(Phrase::Other(next));
            }
            switches.retain(|&old| !more.iter().any(|new| new.covers(old)));
            switches.extend(more);
            self = self.then("; also, ").then(Phrase::Other(next));
        }
        self.lifted_by(&switches)
    }
}
