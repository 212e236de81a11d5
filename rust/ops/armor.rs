//! `armor` and `dearmor`

use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::packet::Tag;
use serde::Deserialize;

use crate::armoring::Armor;
use crate::base::limits::{Limit, Limits, fixed};
use crate::framing;
use crate::framing::grammar::{Grammar, Rules, Token};
use crate::framing::parts::RawPacket;
use crate::input::{self, Decoded, Expect};
use crate::io::{Buffered, ErrorLatch, HoldBack, Input, Recording, Sink, buffered, copy};
use crate::read::detached::parse_signatures;
use crate::write::attach::attach;
use crate::{Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Rearmor {
    pub data: Input,
    /// Whether the output is armored: all that the two operations differ in.
    pub armor: bool,
    pub armor_headers: Vec<(String, String)>,
}

impl Rearmor {
    /// `before_secret` is called before each secret key packet is written.
    pub fn run(self, context: &Context, sink: &mut Sink, before_secret: fn()) -> Result<()> {
        let (label, limits) = (self.data.label.clone(), &context.limits);
        let recording = if self.armor { Recording::started() } else { Recording::default() };
        let mut sink = HoldBack::new(context, sink, HoldBack::USUAL);
        let decoded = input::decode(Input::new(&label, recording.over(self.data, *limits)), Expect::Anything, limits);
        let original = recording.stop();
        let written = decoded.and_then(|decoded| match decoded {
            Decoded::Cleartext(_) if !self.armor_headers.is_empty() => {
                Err(Error::incompatible("a cleartext-signed message stays as it is, so it takes no armorHeaders"))
            }
            Decoded::Cleartext(_) if self.armor => Ok(std::io::Write::write_all(&mut sink, &original)?),
            Decoded::Cleartext(message) => {
                attach(&mut &message.text[..], &parse_signatures(&message.signatures, limits)?, &mut sink)
            }
            Decoded::Packets(packets) => {
                let latch = ErrorLatch::default();
                let armor = |kind| Armor::when(self.armor, kind).with_headers(self.armor_headers.clone());
                let copied = copy_packets(buffered(latch.over(packets)), &armor, limits, &mut sink, before_secret);
                latch.check().and(copied)
            }
        });
        written.map_err(|error| error.labelled(&label))?;
        sink.release()
    }
}

fn no_known_type() -> Error {
    Error::bad_data(Reason::MalformedMessage, "the packets are not a key, a certificate, signatures or a message")
}

fn copy_packets(
    mut packets: Buffered,
    armor: &dyn Fn(Kind) -> Result<Armor>,
    limits: &Limits,
    sink: &mut Sink,
    before_secret: fn(),
) -> Result<()> {
    // Signatures may begin a message, so the label waits for the first packet that is not one.
    let (mut leading, mut has_signature) = (Vec::new(), false);
    let kind = loop {
        let Some((header, size)) = framing::peek_header(&mut packets)? else {
            break has_signature.then_some(Kind::Signature).ok_or_else(no_known_type)?;
        };
        match header.ctb().tag() {
            Tag::SecretKey => break Kind::SecretKey,
            Tag::PublicKey => break Kind::PublicKey,
            Tag::Signature => has_signature = true,
            tag if !framing::is_ignorable(tag) => break Kind::Message,
            _ => {}
        }
        leading.extend(framing::take_whole(&mut packets, &header, size, fixed::PACKET_SIZE)?);
        framing::skip_tail(&mut packets)?;
        limits.check(Limit::Memory, 2 * leading.len() as u64)?;
    };

    armor(kind)?.around(sink, &mut |sink| {
        sink.write_all(&leading)?;
        let mut grammar = Grammar::new(Rules::Loose);
        while let Some((header, size)) = framing::peek_header(&mut packets)? {
            let belongs = match header.ctb().tag() {
                Tag::Reserved | Tag::MDC => false,
                Tag::SED => kind == Kind::Message && grammar.step(Token::Encrypted).is_ok(),
                tag if kind == Kind::Message => grammar.step(tag.into()).is_ok(),
                tag => matches!(tag.into(), Token::Signature | Token::Ignorable | Token::Other),
            };
            if !belongs {
                return Err(no_known_type());
            }
            if matches!(header.ctb().tag(), Tag::SecretKey | Tag::SecretSubkey) {
                before_secret();
            }
            copy(&mut RawPacket::new(&mut packets, &header, size), sink)?;
            framing::skip_tail(&mut packets)?;
        }
        if kind == Kind::Message && grammar.finish().is_err() { Err(no_known_type()) } else { Ok(()) }
    })
}
