//! `parsePackets` and `readPacketPile`

use serde::{Deserialize, Serialize};

use crate::base::limits::fixed;
use crate::decryption::finder::{Secrets, SessionKeyFinder};
use crate::input::{self, Decoded, Expect};
use crate::io::{ErrorLatch, Input, Metered, Recording, Sink, Source, buffered, write_in_chunks};
use crate::packets::info::Visitor;
use crate::packets::walk::Walk;
use crate::{Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ParsePackets {
    pub source: Input,
    pub secrets: Secrets,
    pub map: bool,
    pub bodies: bool,
    pub show_secrets: bool,
    /// Whether the input must be armored, or must not be. If absent, either will do.
    pub dearmor: Option<bool>,
    pub max_recursion_depth: Option<f64>,
    pub max_packet_size: Option<f64>,
    /// Also check the grammar, and give back the packets' bytes.
    pub pile: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Parsed {
    pub is_message: bool,
}

/// Each level costs stack, of which the module has a fixed amount.
const DEEPEST: f64 = 64.0;

impl ParsePackets {
    pub fn plain(source: Input) -> Self {
        Self {
            source,
            secrets: Secrets::default(),
            map: false,
            bodies: false,
            show_secrets: false,
            dearmor: None,
            max_recursion_depth: None,
            max_packet_size: None,
            pile: false,
        }
    }

    pub fn run(self, context: &Context, visitor: &mut dyn Visitor, bytes: &mut Sink) -> Result<Parsed> {
        if self.max_recursion_depth.is_some_and(|depth| depth > DEEPEST) {
            return Err(Error::invalid_option(format!("maxRecursionDepth can be at most {}", DEEPEST as u8)));
        }
        let (label, limits) = (self.source.label.clone(), &context.limits);
        let mut walk = Walk {
            context,
            finder: (!self.secrets.is_empty()).then(|| SessionKeyFinder::new(self.secrets, context)).transpose()?,
            visitor,
            map: self.map,
            bodies: self.bodies,
            show_secrets: self.show_secrets,
            check_grammar: self.pile,
            max_depth: self.max_recursion_depth.map_or(fixed::DEPTH, |depth| depth as u8),
            max_packet_size: self.max_packet_size.map_or(fixed::PACKET_SIZE, |size| size as u32),
        };
        let recording = if self.pile { Recording::started() } else { Recording::default() };
        let is_message = packets_of(self.source, self.dearmor, context).and_then(|packets| {
            let latch = ErrorLatch::default();
            let walked = walk.run(buffered(latch.over(recording.over(Metered::new(packets, limits), *limits))));
            let offset = walked.as_ref().err().and_then(|error| error.offset);
            let checked = latch.check().and(Metered::check(limits));
            checked.map_err(|error| offset.into_iter().fold(error, Error::at_offset)).and(walked)
        });
        let is_message = is_message.map_err(|error| error.labelled(&label))?;
        write_in_chunks(&recording.stop(), bytes)?;
        Ok(Parsed { is_message })
    }
}

/// Of a cleartext-signed message, only the signatures are packets.
fn packets_of(mut source: Input, dearmor: Option<bool>, context: &Context) -> Result<Source<'static>> {
    use std::io::{Cursor, Read};
    if dearmor == Some(false) {
        return Ok(Box::new(source));
    }
    if dearmor == Some(true) {
        let mut start = Vec::new();
        source.by_ref().take(input::SAMPLE_SIZE as u64).read_to_end(&mut start)?;
        if input::starts_as_packets(&start) {
            return Err(Error::bad_data(Reason::MalformedArmor, "armor was required, but the input is binary"));
        }
        source = Input::new(source.label.clone(), Cursor::new(start).chain(source));
    }
    Ok(match input::decode(source, Expect::Anything, &context.limits)? {
        Decoded::Packets(packets) => packets,
        Decoded::Cleartext(message) => Box::new(Cursor::new(message.signatures)),
    })
}
