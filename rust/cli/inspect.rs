//! `sop inspect`: what the library's `inspectCerts`, `inspectMessage` and `parsePackets` say, for people.

mod contents;

use std::fmt::Write as _;
use std::io;

use contents::{ClaimedRevocation, Contents};
use serde::Serialize;
use serde_json::Value;

use super::args::Inspect;
use super::files::{Files, print};
use crate::base::time::Time;
use crate::base::wording::printable;
use crate::io::Input;
use crate::keys::cert::revocation::Revocation;
use crate::keys::keyring::info::{CertInfo, KeyInfo};
use crate::ops::inspect_certs::InspectCerts;
use crate::ops::inspect_message::{InspectMessage, MessageInfo};
use crate::ops::parse_packets::ParsePackets;
use crate::packets::info::{PacketInfo, Visitor};
use crate::{Context, Result};

/// Of a longer field, only this much is shown.
const SHOWN_BYTES: usize = 24;

pub fn run(options: &Inspect, files: &mut Files, context: &Context) -> Result<()> {
    let inputs = if options.files.is_empty() { vec![files.stdin()?] } else { files.inputs(&options.files)? };
    let names_files = inputs.len() > 1;
    if options.packets {
        return inputs.into_iter().try_for_each(|input| {
            if names_files && !options.json {
                print(&format!("{}:\n", printable(&input.label)))?;
            }
            let parse = ParsePackets { map: options.hex || options.json, ..ParsePackets::plain(input) };
            parse.run(context, &mut Printer { json: options.json }, &mut io::sink()).map(drop)
        });
    }

    // All the keys, certificates and revocations count as one keyring, as they would in any other subcommand.
    let (mut certs, mut others) = (Vec::new(), Vec::new());
    for input in inputs {
        let label = input.label.clone();
        let file = names_files.then(|| label.clone());
        match contents::of(input, context).map_err(|error| error.labelled(&label))? {
            Contents::Keys(input) => certs.push(input),
            Contents::Revocations(packets, revocations) => {
                certs.push(Input::from_bytes(&label, &packets[..]));
                let info = InspectMessage { message: Input::from_bytes(label, packets) }.run(context)?;
                others.push(Other { file, info, revocations });
            }
            Contents::Message(message) => {
                others.push(Other { file, info: InspectMessage { message }.run(context)?, revocations: Vec::new() });
            }
        }
    }
    let listed = InspectCerts { certs, at: options.at }.run_with_labels(context)?;
    print(&match (options.json, &others[..]) {
        (true, [other]) if !names_files => json(other, true),
        (true, _) => {
            json(&listed.iter().map(|(cert, _)| value(cert)).chain(others.iter().map(value)).collect::<Vec<_>>(), true)
        }
        (false, _) => {
            let certs = listed.iter().map(|(cert, labels)| describe_cert(cert, if names_files { labels } else { &[] }));
            certs.chain(others.iter().map(describe_other)).collect::<Vec<_>>().join("\n")
        }
    })
}

/// An input that holds no key.
#[derive(Serialize)]
struct Other {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(flatten)]
    info: MessageInfo,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    revocations: Vec<ClaimedRevocation>,
}

fn value(fields: &impl Serialize) -> Value {
    serde_json::to_value(fields).unwrap_or_default()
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
    fn spell_out(value: &mut Value) {
        match (Time::in_json(value), &mut *value) {
            (Some(time), _) => *value = time.to_string().into(),
            (_, Value::Object(fields)) if let Some(digits) = fields.get("$hex") => *value = digits.clone(),
            (_, Value::Array(items)) => items.iter_mut().for_each(spell_out),
            (_, Value::Object(fields)) => fields.values_mut().for_each(spell_out),
            _ => {}
        }
    }
    let mut value = self::value(value);
    spell_out(&mut value);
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
        self.rows("  revoked", key.revocation.iter().map(why_revoked));
        self.rows("  secret", facts.secret.map(words));
    }
}

fn why_revoked(revocation: &Revocation) -> String {
    let kind = if revocation.hard { "hard" } else { "soft" };
    format!("{} ({kind}) {}", revocation.reason.name(), revocation.message).trim_end().to_owned()
}

fn describe_cert(cert: &CertInfo, files: &[String]) -> String {
    let mut table = Table::default();
    table.rows(if cert.secret { "Secret key" } else { "Certificate" }, [&cert.fingerprint]);
    table.rows("  file", files);
    table.rows("  User ID", &cert.user_ids);
    table.rows("  revoked User ID", &cert.revoked_user_ids);
    table.rows("  unbound User ID", &cert.unbound_user_ids);
    cert.primary_key.iter().for_each(|key| table.key(key));
    table.rows("  can sign", [if cert.can_sign { "yes" } else { "no" }]);
    table.rows("  can encrypt", [if cert.can_encrypt { "yes" } else { "no" }]);
    table.rows("  problem", cert.problems.iter().map(|problem| &problem.message));
    table.rows("  warning", cert.warnings.iter().map(|warning| &warning.message));
    for subkey in &cert.subkeys {
        table.rows("Subkey", [&subkey.facts.fingerprint]);
        table.key(subkey);
        let own = subkey.problems.iter().filter(|problem| !cert.problems.contains(problem));
        table.rows("  problem", own.map(|problem| &problem.message));
    }
    table.0
}

fn describe_other(Other { file, info, revocations }: &Other) -> String {
    let heading = match (info.encrypted, revocations.is_empty()) {
        (true, _) => "Encrypted message\n",
        (false, true) => "Not encrypted\n",
        (false, false) => "Revocation certificate\n",
    };
    let mut table = Table(heading.into());
    table.rows("  file", file);
    for ClaimedRevocation { issuer, revocation } in revocations {
        table.rows("  revokes", issuer.iter().map(|key| format!("{key} (not verified)")));
        table.rows("  reason", [why_revoked(revocation)]);
        table.rows("  created", revocation.created);
    }
    match revocations.is_empty() {
        true => describe_message(info, &mut table),
        false => table.rows("  to apply it", ["sop merge-certs REVOCATION < old.cert > new.cert"]),
    }
    table.0
}

fn describe_message(message: &MessageInfo, table: &mut Table) {
    let is_hidden = |name: &str| name.bytes().all(|digit| digit == b'0');
    table.rows("  recipient", message.recipients.iter().map(|name| if is_hidden(name) { "hidden" } else { name }));
    table.rows("  password", message.passwords.iter().map(|slot| format!("{}, {}", slot.derivation, slot.cipher)));
    table.rows("  cipher", &message.cipher);
    table.rows("  AEAD", &message.aead);
    table.rows("  claimed signer", message.signers.iter().map(|name| format!("{name} (not verified)")));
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
