//! `splitCerts`

use sequoia_openpgp::armor::Kind;
use serde::{Deserialize, Serialize};

use crate::armoring::Armor;
use crate::input::Expect;
use crate::io::pieces::{Pieces, Span};
use crate::io::{Input, Sink};
use crate::keys::keyring::copies;
use crate::keys::keyring::inputs::Keyring;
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
        let keyring = Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?;
        keyring.refuse_any_without_owner()?;
        for copies in copies::each(&keyring) {
            let (secret, mut data) = (copies.has_secrets(), Vec::new());
            let kind = if secret { Kind::SecretKey } else { Kind::PublicKey };
            Armor::when(self.armor, kind).write_all(&copies.together()?, &mut data)?;
            parts.push(SplitPart { fingerprint: copies.name().fingerprint.clone(), secret, span: pieces.add(&data)? });
        }
        Ok(parts)
    }
}
