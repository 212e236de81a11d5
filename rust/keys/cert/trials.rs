//! Bounds the work of finding what signatures are over. Junk signatures beside junk components would otherwise cost
//! time with the square of their size.

use std::cell::Cell;

use sequoia_openpgp::types::SignatureType;

use super::bundle::Bundle;
use super::component::{Component, Level};
use super::key_packet;
use crate::Result;
use crate::base::limits::{Limit, Limits};

/// A trial is the hashing of one short component. So many are allowed for each signature that the limit allows.
const PER_SIGNATURE: u64 = 1000;
const BYTES_PER_TRIAL: usize = 256;
const PER_VERIFICATION: u64 = 100;

#[derive(Default)]
pub struct Trials {
    limits: Limits,
    count: Cell<u64>,
}

impl Trials {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: *limits, count: Cell::new(0) }
    }

    fn spend(&self, trials: u64) -> Result<()> {
        sop_host::pace::pause_now_and_then();
        self.count.set(self.count.get() + trials);
        self.limits.check(Limit::Signatures, self.count.get() / PER_SIGNATURE)
    }

    /// Where a signature stands, only the length of a long component counts.
    pub fn spend_on_digest(&self, primary: &Component, component: &Component, is_at_home: bool) -> Result<()> {
        self.spend(((primary.body.len() + component.body.len()) / BYTES_PER_TRIAL) as u64 + u64::from(!is_at_home))
    }

    pub fn spend_on_verification(&self) -> Result<()> {
        self.spend(PER_VERIFICATION)
    }
}

/// Each subkey is judged together with all that speaks for its primary key, by Sequoia as by us. So a certificate may
/// have very many of either, but not of both.
pub fn check_breadth(bundles: &[Bundle], limits: &Limits) -> Result<()> {
    const FEW: usize = 32;
    const PAIRS_PER_SIGNATURE: u64 = 50;
    let (subkeys, others): (Vec<_>, Vec<_>) = bundles.iter().partition(|it| key_packet::is_subkey(it.component.tag));
    let speaking: usize = others.iter().map(|bundle| 1 + bundle.owners_signatures().count()).sum();
    let pairs = subkeys.len().saturating_sub(FEW) as u64 * speaking.saturating_sub(FEW) as u64;
    limits.check(Limit::Signatures, pairs / PAIRS_PER_SIGNATURE)
}

/// The places of a certificate's components, by their level.
#[derive(Default)]
pub struct Places([Vec<usize>; 3]);

impl Places {
    pub fn of<'a>(components: impl Iterator<Item = &'a Component>) -> Self {
        let mut places = Self::default();
        for (place, component) in components.enumerate() {
            component.level().into_iter().for_each(|level| places.0[level as usize].push(place));
        }
        places
    }

    /// Those that a signature of this type can be over.
    pub fn taking(&self, kind: SignatureType) -> &[usize] {
        Level::signed_by(kind).map_or(&[], |level| &self.0[level as usize])
    }
}
