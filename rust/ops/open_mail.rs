//! `openMail`

use sequoia_openpgp::Packet;
use serde::Serialize;

use super::decrypt::Decrypt;
use crate::base::limits::{Limit, Limits, excuse_copies_of_text, fixed};
use crate::base::outcome::{self, MessageLayer, SignatureMode, SignatureOutcome, SignatureStatus, Verification};
use crate::decryption::finder::SessionKeyFinder;
use crate::input::session_key::SessionKey;
use crate::io::pieces::{Pieces, Span};
use crate::io::{HoldBack, Input, Sink, joined, write_in_chunks};
use crate::mail::embedded::{self, Facts};
use crate::mail::envelope::{Inline, Layer};
use crate::mail::saved;
use crate::read::checker::SignatureChecker;
use crate::read::detached::{self, Data};
use crate::read::message::{self, Signing};
use crate::read::validation;
use crate::{Code, Context, Reason, Result};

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
    /// The character set in the payload's header, if inline text was not UTF-8. An outsider may have chosen it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unsigned_charset: Option<String>,
    /// Set if the search for `embedded` stopped at a limit, so that there may be more.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub embedded_incomplete: Option<bool>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MailReply {
    pub report: MailReport,
    /// Each with the place of its data in the second output.
    pub embedded: Vec<(Facts, Span)>,
}

/// The payload is withheld until all of the mail has been checked, whatever `hold_back` says.
pub fn open_mail(mut options: Decrypt, context: &Context, sink: &mut Sink, second: &mut Sink) -> Result<MailReply> {
    let mut opener = Opener {
        finder: SessionKeyFinder::new(options.secrets, context)?,
        checker: SignatureChecker::new(options.verify_with, options.window, context)?,
        label: options.ciphertext.label.clone(),
        layers: Vec::new(),
        session_key: None,
        unsigned_charset: None,
    };
    let mail = options.ciphertext.read_all(&context.limits)?;
    let opened = opener.payload_of(mail).and_then(|payload| match options.require_signature {
        true => Ok((payload, outcome::require_one(&opener.layers)?)),
        false => Ok((payload, outcome::verifications(&opener.layers))),
    });
    let (payload, verifications) = opened.map_err(|error| error.labelled(&opener.label))?;
    // A mail that is its own payload may have been saved in any way.
    let tidied = opener.layers.is_empty().then(|| saved::tidied(&payload, &context.limits).ok()).flatten();
    let (embedded, is_complete) = write_embedded(tidied.as_deref().unwrap_or(&payload), &context.limits, second)?;
    write_in_chunks(&payload, sink)?;
    let encrypted = opener.session_key.is_some();
    let session_key = opener.session_key.filter(|_| options.return_session_key).map(|key| key.reveal());
    let (layers, unsigned_charset, embedded_incomplete) =
        (opener.layers, opener.unsigned_charset, (!is_complete).then_some(true));
    let report = MailReport { encrypted, verifications, layers, session_key, unsigned_charset, embedded_incomplete };
    Ok(MailReply { report, embedded })
}

/// They get the memory limit to themselves, and passing it only ends the search.
fn write_embedded(payload: &[u8], limits: &Limits, sink: &mut Sink) -> Result<(Vec<(Facts, Span)>, bool)> {
    let (mut pieces, mut found, mut size) = (Pieces::new(sink), Vec::new(), 0);
    let is_complete = embedded::find(payload, limits, &mut |facts, data| {
        size += (data.len() + facts.filename.as_ref().map_or(0, String::len)) as u64;
        let has_room = size <= limits.get(Limit::Memory);
        found.extend(has_room.then(|| pieces.add(data).map(|span| (facts, span))));
        has_room
    });
    Ok((found.into_iter().collect::<Result<_>>()?, is_complete))
}

struct Opener<'a> {
    finder: SessionKeyFinder<'a>,
    checker: SignatureChecker<'a>,
    label: String,
    layers: Vec<MessageLayer>,
    /// That of the outermost encryption.
    session_key: Option<SessionKey>,
    unsigned_charset: Option<String>,
}

impl Opener<'_> {
    /// Each layer is sought only in what the one around it covers, so every signature covers the payload.
    fn payload_of(&mut self, mut entity: Vec<u8>) -> Result<Vec<u8>> {
        excuse_copies_of_text(entity.len());
        let mut depth = 0;
        while let Some(layer) = if depth == 0 { self.outermost(&entity)? } else { Layer::inner(&entity)? } {
            if depth == fixed::MAIL_DEPTH {
                return Err(fixed::mail_too_deep());
            }
            depth += 1;
            self.checker.expect_other_signers();
            entity = match layer {
                Layer::Signed { content, signatures } => self.check(content, signatures)?,
                Layer::Encrypted(message) => self.read(&message, true)?,
                Layer::Inline(Inline { block, charset }) => {
                    let text = match self.read(&block, true) {
                        Err(error) if error.reason == Reason::NotEncrypted => self.read(&block, false)?,
                        text => text?,
                    };
                    return Ok(self.with_header(&text, charset));
                }
                Layer::Cleartext(Inline { block, charset }) => match self.read(&block, false) {
                    // Its text can be read as it stands. A marked error is about the caller's certificates, not the mail.
                    Err(error) if error.code == Code::BadData && !error.is_independent_of_plaintext => break,
                    text => return Ok(self.with_header(&text?, charset)),
                },
            };
        }
        Ok(entity)
    }

    fn outermost<'m>(&self, mail: &'m [u8]) -> Result<Option<Layer<'m>>> {
        let as_saved = || saved::encryption(&saved::tidied(mail, &self.checker.context.limits)?);
        match Layer::outermost(mail) {
            Ok(None) => as_saved(),
            // With CR for its line ends, all of a mail passes for its header.
            Err(error) if error.reason == Reason::LimitExceeded => as_saved()?.ok_or(error).map(Some),
            found => found,
        }
    }

    /// No signature covers the mail's own header, so inline text gets ours. Its first lines then cannot pass for fields.
    fn with_header(&mut self, text: &[u8], charset: String) -> Vec<u8> {
        self.unsigned_charset = str::from_utf8(text).is_err().then_some(charset);
        let label = self.unsigned_charset.as_deref().unwrap_or("utf-8");
        let header = format!("Content-Type: text/plain; charset={label}\r\nContent-Transfer-Encoding: 8bit\r\n\r\n");
        joined(&[header.as_bytes(), text])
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
            let as_they_came = detached::check(packets, Data::InMemory(&[&data]), &mut self.checker)?;
            // A signature that matches in one form is refused for its real cause, and not for the other form.
            for (outcome, other) in outcomes.iter_mut().zip(as_they_came) {
                if outcome.reason == Some(Reason::BadSignature) {
                    *outcome = other;
                }
            }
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
