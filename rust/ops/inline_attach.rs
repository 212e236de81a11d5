//! `inlineAttach`

use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::io::{HoldBack, Input, Sink};
use crate::read::detached;
use crate::write::attach::attach;
use crate::{Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InlineAttach {
    pub data: Input,
    pub signatures: Vec<Input>,
    pub armor: bool,
}

impl InlineAttach {
    pub fn run(mut self, context: &Context, sink: &mut Sink) -> Result<()> {
        if self.signatures.is_empty() {
            return Err(Error::missing("attaching needs at least one signature"));
        }
        let signatures = detached::read_signatures(self.signatures, &context.limits)?;
        let mut sink = HoldBack::new(context, sink, 0);
        Armor::when(self.armor, Kind::Message)
            .around(&mut sink, &mut |sink| attach(&mut self.data, &signatures, sink))?;
        sink.release()
    }
}
