//! `sign`

use serde::{Deserialize, Serialize};

use crate::base::names;
use crate::io::{Input, Sink, TextRule};
use crate::write::signing::{Signing, SigningOptions};
use crate::write::stack::{SignatureForm, Stack};
use crate::write::subkeys::NamedSubkeys;
use crate::{Context, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Sign {
    pub data: Input,
    pub signing: SigningOptions,
    pub subkeys: Vec<String>,
    pub micalg: bool,
    pub armor: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct Signed {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub micalg: Option<String>,
}

impl Sign {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<Signed> {
        let signing = Signing::prepare(self.signing, &[], NamedSubkeys::new(&self.subkeys)?, context)?;
        let micalg = self.micalg.then(|| format!("pgp-{}", names::hash(signing.hash)));
        let data = if self.micalg { self.data.requiring(TextRule::Mime) } else { self.data };
        let stack =
            Stack { armored: self.armor, signings: vec![signing], form: SignatureForm::Detached, ..Stack::default() };
        stack.write(data, context, sink).map(|()| Signed { micalg })
    }
}
