//! `inspectMessage`

use serde::{Deserialize, Serialize};

use super::parse_packets::ParsePackets;
use crate::base::limits::{Limit, Limits};
use crate::base::terms::Found;
use crate::decryption::session_key_packets::HIDDEN_RECIPIENT;
use crate::input::Expect;
use crate::io::Input;
use crate::packets::fields::{PacketFields, PasswordInfo, RecipientInfo};
use crate::packets::info::{PacketInfo, Visitor};
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct InspectMessage {
    pub message: Input,
}

/// What a message or a detached signature shows without a key. All of it is claimed, and none of it verified.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct MessageInfo {
    pub encrypted: bool,
    /// The key IDs or fingerprints that it is encrypted to. A hidden recipient's is all zeros.
    pub recipients: Vec<String>,
    /// One for each password that opens it.
    pub passwords: Vec<PasswordInfo>,
    /// The key IDs or fingerprints of its signers. Those inside encryption do not show.
    pub signers: Vec<String>,
    /// `null` unless the container names it, which SEIPDv1 does not.
    pub cipher: Option<String>,
    pub aead: Option<String>,
}

struct Collector {
    info: MessageInfo,
    limits: Limits,
}

impl Visitor for Collector {
    fn packet(&mut self, packet: PacketInfo, _: Option<&[u8]>, _: &[u8]) -> Result<()> {
        let info = &mut self.info;
        match packet.fields {
            PacketFields::Pkesk(RecipientInfo { recipient, .. }) => {
                info.recipients.push(recipient.unwrap_or(HIDDEN_RECIPIENT.into()))
            }
            PacketFields::Skesk(slot) => info.passwords.push(slot),
            PacketFields::Signature(signature) => info.signers.extend(signature.issuer),
            PacketFields::Seipd { cipher, aead, .. } => (info.encrypted, info.cipher, info.aead) = (true, cipher, aead),
            PacketFields::Ocb { cipher, aead, .. } => {
                (info.encrypted, info.cipher, info.aead) = (true, Some(cipher), Some(aead))
            }
            PacketFields::Sed => info.encrypted = true,
            _ if matches!(packet.tag_number, 5..=7 | 13 | 14) => {
                return Err(Expect::Message.but_it_is(Found::starting_with(packet.tag_number.into())));
            }
            _ => {}
        }
        self.limits.check(Limit::Recipients, (info.recipients.len() + info.passwords.len()) as u64)?;
        self.limits.check(Limit::Signatures, info.signers.len() as u64)
    }
}

impl InspectMessage {
    pub fn run(self, context: &Context) -> Result<MessageInfo> {
        let mut collector = Collector { info: MessageInfo::default(), limits: context.limits };
        ParsePackets::plain(self.message).run(context, &mut collector, &mut std::io::sink())?;
        Ok(collector.info)
    }
}
