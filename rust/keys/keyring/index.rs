//! Where the certificates and the loose signatures in one file stand, found without parsing any of them.

use std::ops::Range;

use sequoia_openpgp::KeyID;
use sequoia_openpgp::packet::Tag;
use sop_host::pace::Paced;

use crate::Result;
use crate::base::terms::{Found, Term};
use crate::framing::{self, Frame};
use crate::input::Expect;
use crate::keys::cert::component::Component;
use crate::keys::cert::key_packet::{self, KeyName};
use crate::keys::cert::signature::RawSignature;

/// One copy of a certificate or key.
pub struct Entry {
    pub primary: KeyName,
    /// The first is the primary key's.
    pub frames: Vec<Frame>,
    /// Where it stands in its file, with the trust and marker packets that `frames` leaves out.
    pub span: Range<usize>,
    /// The designated revokers that its signatures claim.
    pub revokers: Vec<KeyID>,
}

/// A signature that stands outside its issuer's certificate, and may be more than a certification of the one that it
/// stands in. `cat` puts a revocation after whichever key comes last, and anyone can move one on purpose.
pub struct Loose {
    pub body: Range<usize>,
    pub issuers: Vec<KeyID>,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    BeforeAnyKey,
    /// In a certificate, under a component that its check bytes do not fit.
    Astray,
    Fitting,
}

#[derive(Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    pub loose: Vec<Loose>,
}

fn admit(tag: Tag, expect: Expect) -> Result<()> {
    match tag {
        Tag::SecretKey | Tag::SecretSubkey if expect == Expect::Certificates => {
            Err(expect.but_found("a secret key; give its certificate, which ").then(Term::ExtractCert).then(" makes"))
        }
        Tag::PKESK | Tag::SKESK | Tag::OnePassSig => Err(expect.but_it_is(Found::starting_with(tag))),
        _ if framing::is_data(tag) => Err(expect.but_it_is(Found::starting_with(tag))),
        Tag::Reserved => Err(expect.but_found("a damaged packet")),
        _ => Ok(()),
    }
}

impl Index {
    /// The file must hold at least one key, or nothing but revocations.
    pub fn of(bytes: &[u8], expect: Expect) -> Result<Self> {
        let frames = framing::frames(bytes, |tag| admit(tag, expect))?;
        let has_key = frames.iter().any(|frame| key_packet::is_primary(frame.tag));
        let mut index = Self::default();
        for frame in frames.into_iter().paced() {
            let body = &bytes[frame.body.clone()];
            if key_packet::is_primary(frame.tag) {
                let (primary, span) = (KeyName::of(frame.tag, body), frame.whole.clone());
                index.entries.push(Entry { primary, frames: Vec::new(), span, revokers: Vec::new() });
            }
            match index.entries.last_mut() {
                Some(entry) => index.loose.extend(entry.add(frame, bytes)),
                // An unknown packet is kept with the certificate that it stands in. Before the first, it is nobody's.
                None if framing::is_ignorable(frame.tag) => {}
                None if frame.tag == Tag::Signature && (has_key || RawSignature::new(body).is_revocation()) => {
                    index.loose.push(Loose::new(&frame, bytes, Place::BeforeAnyKey));
                }
                // The file has lost its start, and with it a recipient.
                None if key_packet::is_subkey(frame.tag) => {
                    return Err(expect.but_found("a subkey without its primary key; is the start missing?"));
                }
                None => return Err(expect.but_it_is(Found::starting_with(frame.tag))),
            }
        }
        if has_key || !index.loose.is_empty() { Ok(index) } else { Err(expect.but_found("none")) }
    }
}

impl Loose {
    fn new(frame: &Frame, bytes: &[u8], place: Place) -> Self {
        let mut issuers: Vec<_> = RawSignature::new(&bytes[frame.body.clone()]).issuer_ids().collect();
        issuers.sort();
        issuers.dedup();
        Self { body: frame.body.clone(), issuers, place }
    }
}

pub fn component(frame: &Frame, bytes: &[u8]) -> Component {
    Component::of(frame.tag, &bytes[frame.body.clone()])
}

impl Entry {
    pub fn has_secrets(&self) -> bool {
        self.frames.iter().any(|frame| key_packet::is_secret(frame.tag))
    }

    /// Takes in the next packet, and gives it back too if it is a loose signature.
    fn add(&mut self, frame: Frame, bytes: &[u8]) -> Option<Loose> {
        self.span.end = frame.whole.end;
        let loose = (frame.tag == Tag::Signature).then(|| self.note_signature(&frame, bytes)).flatten();
        self.frames.extend((!framing::is_filler(frame.tag)).then_some(frame));
        loose
    }

    fn note_signature(&mut self, frame: &Frame, bytes: &[u8]) -> Option<Loose> {
        let signature = RawSignature::new(&bytes[frame.body.clone()]);
        self.revokers.extend(signature.revokers().map(|(key_id, _)| key_id));
        let names_another = signature.issuer_ids().any(|issuer| Some(&issuer) != self.primary.key_id.as_ref());
        if signature.is_plain_certification() || !names_another && !signature.is_revocation() {
            return None;
        }
        // The search is short, so that junk costs no more than its size. What it misses is merely kept twice.
        let short = |frame: &Frame| (frame.body.len() <= 4096).then(|| component(frame, bytes));
        let above = self.frames.iter().rev().take(1000).find(|frame| frame.tag != Tag::Signature);
        let fits = short(&self.frames[0]).is_some_and(|primary| {
            signature.seems_over(&primary, &primary)
                || above.and_then(short).is_some_and(|above| signature.seems_over(&primary, &above))
        });
        (names_another || !fits).then(|| Loose::new(frame, bytes, if fits { Place::Fitting } else { Place::Astray }))
    }
}
