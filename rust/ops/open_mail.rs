//! `openMail`

use sequoia_openpgp::Packet;
use serde::Serialize;

use super::decrypt::Decrypt;
use crate::base::limits::{excuse_copies_of_text, fixed};
use crate::base::outcome::{self, MessageLayer, SignatureMode, SignatureOutcome, SignatureStatus, Verification};
use crate::decryption::finder::SessionKeyFinder;
use crate::input::session_key::SessionKey;
use crate::io::{HoldBack, Input, Sink, joined, write_in_chunks};
use crate::mail::envelope::Layer;
use crate::read::checker::SignatureChecker;
use crate::read::detached::{self, Data};
use crate::read::message::{self, Signing};
use crate::read::validation;
use crate::{Code, Context, Reason, Result};

/// No signature covers the mail's own header, so inline text gets this one. Its first lines then cannot pass for fields.
const INLINE_HEADER: &[u8] = b"Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: 8bit\r\n\r\n";

/// What opening a mail found, besides its payload.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct MailReport {
    /// Whether the whole payload was encrypted.
    pub encrypted: bool,
    /// The good signatures. Each covers the whole payload.
    pub verifications: Vec<Verification>,
    /// From the outside in, with what became of each signature. One that stands outside encryption is left out.
    pub layers: Vec<MessageLayer>,
    /// With `returnSessionKey`, if the mail was encrypted: the cipher's number, a colon and the key in hex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session_key: Option<String>,
}

/// The payload is withheld until all of the mail has been checked, whatever `hold_back` says.
pub fn open_mail(mut options: Decrypt, context: &Context, sink: &mut Sink) -> Result<MailReport> {
    let mut opener = Opener {
        finder: SessionKeyFinder::new(options.secrets, context)?,
        checker: SignatureChecker::new(options.verify_with, options.window, context)?,
        label: options.ciphertext.label.clone(),
        layers: Vec::new(),
        session_key: None,
    };
    let mail = options.ciphertext.read_all(&context.limits)?;
    let opened = opener.payload_of(mail).and_then(|payload| match options.require_signature {
        true => Ok((payload, outcome::require_one(&opener.layers)?)),
        false => Ok((payload, outcome::verifications(&opener.layers))),
    });
    let (payload, verifications) = opened.map_err(|error| error.labelled(&opener.label))?;
    write_in_chunks(&payload, sink)?;
    let encrypted = opener.session_key.is_some();
    let session_key = opener.session_key.filter(|_| options.return_session_key).map(|key| key.reveal());
    Ok(MailReport { encrypted, verifications, layers: opener.layers, session_key })
}

struct Opener<'a> {
    finder: SessionKeyFinder<'a>,
    checker: SignatureChecker<'a>,
    label: String,
    layers: Vec<MessageLayer>,
    /// That of the outermost encryption.
    session_key: Option<SessionKey>,
}

impl Opener<'_> {
    /// Each layer is sought only in what the one around it covers, so every signature covers the payload.
    fn payload_of(&mut self, mut entity: Vec<u8>) -> Result<Vec<u8>> {
        excuse_copies_of_text(entity.len());
        let mut depth = 0;
        while let Some(layer) = if depth == 0 { Layer::outermost(&entity)? } else { Layer::inner(&entity)? } {
            if depth == fixed::MAIL_DEPTH {
                return Err(fixed::mail_too_deep());
            }
            depth += 1;
            self.checker.expect_other_signers();
            entity = match layer {
                Layer::Signed { content, signatures } => self.check(content, signatures)?,
                Layer::Encrypted(message) => self.read(&message, true)?,
                Layer::Inline(message) => {
                    let text = match self.read(&message, true) {
                        Err(error) if error.reason == Reason::NotEncrypted => self.read(&message, false)?,
                        text => text?,
                    };
                    return Ok(joined(&[INLINE_HEADER, &text]));
                }
                Layer::Cleartext(message) => match self.read(&message, false) {
                    // Its text can be read as it stands. A marked error is about the caller's certificates, not the mail.
                    Err(error) if error.code == Code::BadData && !error.is_independent_of_plaintext => break,
                    text => return Ok(joined(&[INLINE_HEADER, &text?])),
                },
            };
        }
        Ok(entity)
    }

    /// Gives the very bytes that were signed. If no signature is good, the content stays as it came.
    fn check(&mut self, content: &[u8], signatures: Vec<u8>) -> Result<Vec<u8>> {
        let (input, limits) = (Input::from_bytes(self.label.clone(), signatures), &self.checker.context.limits);
        let (signatures, signed) = match detached::read_signatures(vec![input], limits) {
            Ok(packets) => self.outcomes(&packets, content)?,
            Err(error) if error.code == Code::BadData => {
                (vec![validation::malformed(None, "its part is damaged")], None)
            }
            Err(error) => return Err(error),
        };
        self.layers.push(MessageLayer::Sign { level: 0, signatures });
        Ok(signed.unwrap_or_else(|| joined(&[content])))
    }

    /// Text is signed with CRLF. A binary part has no lines, so failing that, the bytes are checked as they came.
    fn outcomes(&mut self, packets: &[Packet], content: &[u8]) -> Result<(Vec<SignatureOutcome>, Option<Vec<u8>>)> {
        let any = |outcomes: &[SignatureOutcome], status| outcomes.iter().any(|outcome| outcome.status == status);
        let mut data = self.with_crlf(content)?;
        let mut outcomes = detached::check(packets, Data::InMemory(&[&data]), &mut self.checker)?;
        if !any(&outcomes, SignatureStatus::Good) && any(&outcomes, SignatureStatus::Bad) && data.len() != content.len()
        {
            data = joined(&[content]);
            outcomes = detached::check(packets, Data::InMemory(&[&data]), &mut self.checker)?;
        }
        let signed = any(&outcomes, SignatureStatus::Good).then_some(data);
        Ok((outcomes, signed))
    }

    fn read(&mut self, message: &[u8], is_encrypted: bool) -> Result<Vec<u8>> {
        let input = Input::from_bytes(self.label.clone(), message);
        let nowhere = &mut std::io::sink();
        let mut held = HoldBack::all(self.checker.context, nowhere);
        let finder = is_encrypted.then_some(&mut self.finder);
        let read = message::read(input, finder, &mut self.checker, Signing::Optional, &mut held)?;
        let data = joined(&held.whole()?);
        drop(held);
        excuse_copies_of_text(data.len());
        // Anyone can sign another's ciphertext.
        self.layers.retain(|layer| !matches!(layer, MessageLayer::Sign { .. }));
        self.layers.extend(read.report.layers);
        self.session_key = self.session_key.take().or(read.session_key);
        // Under a text signature anyone can turn CRLF into CR, which would move the end of a header.
        match read.report.verifications.iter().any(|good| good.mode == SignatureMode::Text) {
            true => self.with_crlf(&data),
            false => Ok(data),
        }
    }

    fn with_crlf(&self, text: &[u8]) -> Result<Vec<u8>> {
        Input::from_bytes(&self.label, text).with_crlf().read_all(&self.checker.context.limits)
    }
}
