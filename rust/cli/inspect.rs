//! `sop inspect`: what the library's `inspectCerts`, `inspectMessage` and `parsePackets` say, for people.

use std::fmt::Write as _;
use std::io::{self, Read};

use sequoia_openpgp::packet::Tag;
use serde::Serialize;
use serde_json::Value;

use super::args::Inspect;
use super::files::{Files, print};
use crate::base::error::printable;
use crate::base::time::Time;
use crate::input::{self, Decoded, Expect};
use crate::io::framing;
use crate::io::{Input, Recording, buffered};
use crate::keys::info::{CertInfo, KeyInfo};
use crate::ops::inspect_certs::InspectCerts;
use crate::ops::inspect_message::{InspectMessage, MessageInfo};
use crate::ops::parse_packets::ParsePackets;
use crate::packets::walk::{PacketInfo, Visitor};
use crate::{Context, Result};

/// Of a longer field, only this much is shown.
const SHOWN_BYTES: usize = 24;

pub fn run(options: &Inspect, files: &mut Files, context: &Context) -> Result<()> {
    let input = match &options.file {
        Some(file) => files.input(file)?,
        None => files.stdin()?,
    };
    if options.packets {
        let mut printer = Printer { json: options.json };
        return ParsePackets { map: options.hex || options.json, ..ParsePackets::plain(input) }
            .run(context, &mut printer, &mut io::sink())
            .map(drop);
    }
    let label = input.label.clone();
    let (holds_keys, input) = look_ahead(input, context).map_err(|error| error.labelled(&label))?;
    if holds_keys {
        let certs = InspectCerts { certs: vec![input], at: options.at }.run(context)?;
        print(&if options.json {
            json(&certs, true)
        } else {
            certs.iter().map(describe_cert).collect::<Vec<_>>().join("\n")
        })
    } else {
        let message = InspectMessage { message: input }.run(context)?;
        print(&if options.json { json(&message, true) } else { describe_message(&message) })
    }
}

/// Says whether the input starts with a key, and gives its packets.
fn look_ahead(input: Input, context: &Context) -> Result<(bool, Input)> {
    let label = input.label.clone();
    let mut packets = match input::decode(input, Expect::Anything, &context.limits)? {
        Decoded::Cleartext(message) => return Ok((false, Input::from_bytes(label, message.signatures))),
        Decoded::Packets(packets) => packets,
    };
    let recording = Recording::started();
    let first = framing::peek_header(&mut buffered(recording.over(&mut packets, context.limits)))?;
    let holds_keys = first.is_some_and(|(header, _)| matches!(header.ctb().tag(), Tag::PublicKey | Tag::SecretKey));
    Ok((holds_keys, Input::new(label, io::Cursor::new(recording.stop()).chain(packets))))
}

/// JSON lets DEL, C1 controls and direction marks stand as they are, and terminals obey them.
pub fn printable_json(json: String) -> String {
    let escape = |c: char| match c == '\n' || printable(c.encode_utf8(&mut [0; 4])).chars().count() == 1 {
        true => c.to_string(),
        false => format!("\\u{:04x}", u32::from(c)),
    };
    json.chars().map(escape).collect()
}

fn json(value: &impl Serialize, pretty: bool) -> String {
    fn spell_dates(value: &mut Value) {
        match (Time::in_json(value), &mut *value) {
            (Some(time), _) => *value = time.to_string().into(),
            (_, Value::Array(items)) => items.iter_mut().for_each(spell_dates),
            (_, Value::Object(fields)) => fields.values_mut().for_each(spell_dates),
            _ => {}
        }
    }
    let mut value = serde_json::to_value(value).unwrap_or_default();
    spell_dates(&mut value);
    printable_json(if pretty { format!("{value:#}\n") } else { format!("{value}\n") })
}

/// The names that JSON gives to an enum's value, or to a list of them.
fn words(value: impl Serialize) -> String {
    serde_json::to_string(&value).unwrap_or_default().replace(['"', '[', ']'], "").replace(',', ", ")
}

#[derive(Default)]
struct Table(String);

impl Table {
    fn rows(&mut self, name: &str, values: impl IntoIterator<Item = impl ToString>) {
        self.0.extend(values.into_iter().map(|value| format!("{name:<20}{}\n", printable(&value.to_string()))));
    }

    fn key(&mut self, key: &KeyInfo) {
        let facts = &key.facts;
        let size = facts
            .curve
            .clone()
            .or(facts.bits.map(|bits| format!("{bits} bits")))
            .map_or(String::new(), |size| format!(", {size}"));
        self.rows("  algorithm", [format!("{}{size}, version {}", facts.algorithm, facts.version)]);
        self.rows("  usage", (!key.usage.is_empty()).then(|| words(&key.usage)));
        self.rows("  created", [facts.created]);
        self.rows("  expires", [key.expires.map_or("never".into(), |time| time.to_string())]);
        self.rows(
            "  revoked",
            key.revocation.iter().map(|revocation| {
                let kind = if revocation.hard { "hard" } else { "soft" };
                format!("{} ({kind}) {}", revocation.reason.name(), revocation.message).trim_end().to_owned()
            }),
        );
        self.rows("  secret", facts.secret.map(words));
    }
}

fn describe_cert(cert: &CertInfo) -> String {
    let mut table = Table::default();
    table.rows(if cert.secret { "Secret key" } else { "Certificate" }, [&cert.fingerprint]);
    table.rows("  User ID", &cert.user_ids);
    table.rows("  revoked User ID", &cert.revoked_user_ids);
    table.rows("  unbound User ID", &cert.unbound_user_ids);
    cert.primary_key.iter().for_each(|key| table.key(key));
    table.rows("  can sign", [if cert.can_sign { "yes" } else { "no" }]);
    table.rows("  can encrypt", [if cert.can_encrypt { "yes" } else { "no" }]);
    table.rows("  problem", cert.problems.iter().map(|problem| &problem.message));
    for subkey in &cert.subkeys {
        table.rows("Subkey", [&subkey.facts.fingerprint]);
        table.key(subkey);
        let own = subkey.problems.iter().filter(|problem| !cert.problems.contains(problem));
        table.rows("  problem", own.map(|problem| &problem.message));
    }
    table.0
}

fn describe_message(message: &MessageInfo) -> String {
    let mut table = Table(if message.encrypted { "Encrypted message\n" } else { "Not encrypted\n" }.into());
    let is_hidden = |name: &str| name.bytes().all(|digit| digit == b'0');
    table.rows("  recipient", message.recipients.iter().map(|name| if is_hidden(name) { "hidden" } else { name }));
    table.rows("  password", message.passwords.iter().map(|slot| format!("{}, {}", slot.derivation, slot.cipher)));
    table.rows("  cipher", &message.cipher);
    table.rows("  AEAD", &message.aead);
    table.rows("  claimed signer", message.signers.iter().map(|name| format!("{name} (not verified)")));
    table.0
}

/// Prints each packet as it is met, so that those before a fault show.
struct Printer {
    json: bool,
}

impl Visitor for Printer {
    fn packet(&mut self, packet: PacketInfo, _: Option<&[u8]>, bytes: &[u8]) -> Result<()> {
        if self.json {
            return print(&json(&packet, false));
        }
        let indent = "  ".repeat(packet.depth);
        let length = packet.length.map_or("streamed".into(), |length| format!("{length} bytes"));
        let mut text = format!("{indent}{} (offset {}, {length})\n", packet.summary, packet.offset);
        for field in packet.map.iter().flatten() {
            let shown = bytes.iter().skip(field.offset as usize).take((field.length as usize).min(SHOWN_BYTES));
            let hex: Vec<_> = shown.map(|byte| format!("{byte:02x}")).collect();
            let more = if (hex.len() as u64) < field.length { " ..." } else { "" };
            let _ = writeln!(
                text,
                "{indent}  {:>6} {:>6}  {:<22} {}{more}",
                field.offset,
                field.length,
                field.name,
                hex.join(" ")
            );
        }
        print(&text)
    }
}
