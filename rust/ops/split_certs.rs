//! `splitCerts`

use sequoia_openpgp::armor::Kind;
use serde::{Deserialize, Serialize};

use crate::input::Expect;
use crate::io::armor::Armor;
use crate::io::pieces::{Pieces, Span};
use crate::io::{Input, Sink};
use crate::keys::keyring::Keyring;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SplitCerts {
    pub certs: Vec<Input>,
    pub armor: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SplitPart {
    pub fingerprint: String,
    pub secret: bool,
    pub span: Span,
}

impl SplitCerts {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<Vec<SplitPart>> {
        let (mut pieces, mut parts) = (Pieces::new(sink), Vec::new());
        for part in Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?.split()? {
            let (kind, mut data) = (if part.has_secrets { Kind::SecretKey } else { Kind::PublicKey }, Vec::new());
            Armor::when(self.armor, kind).write_all(&part.packets, &mut data)?;
            parts.push(SplitPart { fingerprint: part.fingerprint, secret: part.has_secrets, span: pieces.add(&data)? });
        }
        Ok(parts)
    }
}
