//! The writer stack: every message and signature that we make goes through here.

use std::io::{self, Read, Write};

use sequoia_openpgp::armor::Kind;
use sequoia_openpgp::crypto;
use sequoia_openpgp::serialize::stream::padding::padme;
use sequoia_openpgp::serialize::stream::{Compressor, Message};
use sequoia_openpgp::types::CompressionAlgorithm;
use serde::Deserialize;

use super::cleartext;
use super::encryption::Encryption;
use super::literal::LiteralOptions;
use super::signing::{SignatureStream, Signing};
use crate::armoring::Armor;
use crate::base::limits::fixed;
use crate::base::literal::LiteralFormat;
use crate::base::names;
use crate::base::outcome::SignatureMode;
use crate::base::terms::Term;
use crate::io::{CHUNK, HoldBack, Input, Sink, TextRule, for_each_chunk};
use crate::{Context, Error, Result};

/// Where signatures go: around the data, in place of it, or after it as readable text.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum SignatureForm {
    #[default]
    Inline,
    Detached,
    Cleartext,
}

/// The layers from the outside in. Any other order would make no message that we, or others, read.
#[derive(Default)]
pub struct Stack {
    pub armored: bool,
    pub armor_headers: Vec<(String, String)>,
    pub encryption: Option<Encryption>,
    pub pad: bool,
    pub compressions: Vec<CompressionAlgorithm>,
    /// Each group notarizes those after it. A form other than inline takes one group and no other layer.
    pub signings: Vec<Signing>,
    pub form: SignatureForm,
    pub literal: LiteralOptions,
    /// Stores text with CRLF line ends.
    pub crlf: bool,
}

pub fn compression(name: &str) -> Result<CompressionAlgorithm> {
    names::choose(names::COMPRESSIONS, "compress", name, |_| true)
}

impl Stack {
    pub fn write(mut self, data: Input, context: &Context, sink: &mut Sink) -> Result<()> {
        self.literal.check()?;
        let signs_text = self.signings.iter().any(|signing| signing.mode == SignatureMode::Text);
        if signs_text {
            self.literal.format.get_or_insert(LiteralFormat::Utf8);
        }
        let is_text = signs_text || self.literal.format == Some(LiteralFormat::Utf8);
        if self.crlf && !(is_text && self.form == SignatureForm::Inline) {
            return Err(Error::incompatible(Term::Option("crlf")).then(" goes only with ").then(Term::AsText));
        }
        let data = if self.crlf { data.with_crlf() } else { data };
        let mut data = if is_text { data.requiring(TextRule::Utf8) } else { data };
        // Text can prove bad halfway, and short of a size that must stream, that should leave no output.
        let mut sink = HoldBack::new(context, sink, if is_text { HoldBack::USUAL } else { 0 });

        let kind = if self.form == SignatureForm::Inline { Kind::Message } else { Kind::Signature };
        let armor = Armor::when(self.armored, kind).with_headers(std::mem::take(&mut self.armor_headers))?;
        match (self.form, self.signings.pop()) {
            (SignatureForm::Cleartext, Some(signing)) => {
                cleartext::write(signing, &mut data, armor, &context.limits, &mut sink)?
            }
            (SignatureForm::Detached, Some(signing)) => {
                let mut signer = signing.begin()?.1;
                for_each_chunk(&mut data, &mut |chunk| signer.feed(chunk))?;
                armor.write_all(&signer.finish()?, &mut sink)?;
            }
            (_, innermost) => {
                self.signings.extend(innermost);
                armor.around(&mut sink, &mut |sink| self.encrypt(&mut data, sink))?;
            }
        }
        sink.release()
    }

    fn encrypt(&mut self, data: &mut dyn Read, sink: &mut Sink) -> Result<()> {
        let Some(encryption) = self.encryption.take() else { return self.compress(0, data, sink) };
        encryption.around(sink, &mut |container| {
            let mut plaintext = InChunks { inner: container, written: 0 };
            self.compress(0, data, &mut plaintext)?;
            if self.pad { pad(plaintext.written, &mut plaintext) } else { Ok(()) }
        })
    }

    fn compress(&mut self, level: usize, data: &mut dyn Read, sink: &mut Sink) -> Result<()> {
        let Some(&algorithm) = self.compressions.get(level) else { return self.sign(data, sink) };
        let mut content = Compressor::new(Message::new(sink)).algo(algorithm).build()?;
        self.compress(level + 1, data, &mut InChunks { inner: &mut content, written: 0 })?;
        Ok(content.finalize()?)
    }

    fn sign(&mut self, data: &mut dyn Read, sink: &mut Sink) -> Result<()> {
        let feed = |signers: &mut [SignatureStream], bytes: &[u8]| {
            signers.iter_mut().try_for_each(|signer| signer.feed(bytes))
        };
        let mut signers = Vec::new();
        for signing in self.signings.drain(..) {
            let (one_pass, signer) = signing.begin()?;
            sink.write_all(&one_pass)?;
            feed(&mut signers, &one_pass)?;
            signers.push(signer);
        }
        let mut literal = self.literal.begin(sink)?;
        for_each_chunk(data, &mut |chunk| {
            literal.write_all(chunk)?;
            feed(&mut signers, chunk)
        })?;
        literal.finalize()?;
        while let Some(signer) = signers.pop() {
            let signatures = signer.finish()?;
            sink.write_all(&signatures)?;
            feed(&mut signers, &signatures)?;
        }
        Ok(())
    }
}

/// Sequoia's packet writers hand on 4 MiB at once, which would hold the host's event loop for too long.
struct InChunks<'a> {
    inner: &'a mut Sink<'a>,
    written: u64,
}

impl Write for InChunks<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.len() > CHUNK {
            sop_host::pace::pause();
        }
        let length = self.inner.write(&bytes[..bytes.len().min(CHUNK)])?;
        self.written += length as u64;
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Brings `size` bytes up to exactly the next Padmé size. Sequoia's `Padder` does nothing under SEIPDv1, and writes
/// one packet however large, which its own parser refuses.
fn pad(size: u64, sink: &mut Sink) -> Result<()> {
    const HEADER_SIZE: u64 = 6;
    let mut missing = padme(size + HEADER_SIZE) - size;
    while missing > 0 {
        let most = u64::from(fixed::PACKET_SIZE);
        let packet_size = if missing > most { most / 2 } else { missing };
        let mut body = vec![0; (packet_size - HEADER_SIZE) as usize];
        crypto::random(&mut body)?;
        // The five-byte length, as with the shorter forms some sizes cannot be reached.
        sink.write_all(&[&[0xd5, 0xff][..], &(body.len() as u32).to_be_bytes(), &body].concat())?;
        missing -= packet_size;
    }
    Ok(())
}
