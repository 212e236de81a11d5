//! `inline-detach`

use sequoia_openpgp::Packet;
use sequoia_openpgp::armor::Kind;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::framing;
use crate::io::{HoldBack, Input, Sink};
use crate::read::checker::SignatureChecker;
use crate::read::message::{self, Signing};
use crate::{Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InlineDetach {
    pub message: Input,
    pub armor: bool,
}

impl InlineDetach {
    /// Reads the message as `inline-verify` does, so that the two cannot disagree about its data.
    pub fn run(self, context: &Context, data: &mut Sink, signatures: &mut Sink) -> Result<()> {
        let label = self.message.label.clone();
        let mut checker = SignatureChecker::new(Default::default(), Default::default(), context)?;
        let mut held = HoldBack::new(context, data, HoldBack::USUAL);
        let message = message::read(self.message, None, &mut checker, Signing::Optional, &mut held)?;
        // In a message, the body of a signature that cannot be parsed is not kept.
        let kept = message
            .signatures
            .iter()
            .filter(|packet| !matches!(packet, Packet::Unknown(lost) if lost.body().is_empty()));
        let packets: Vec<u8> = kept.filter_map(framing::writable).flatten().collect();
        if packets.is_empty() {
            return Err(Error::bad_data(Reason::NotSigned, "the message is not signed").labelled(&label));
        }
        Armor::when(self.armor, Kind::Signature).write_all(&packets, signatures)?;
        held.release()
    }
}
