//! `minimizeCerts`

use serde::Deserialize;

use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::component::Component;
use crate::keys::cert::fit::primary_standing;
use crate::keys::cert::history::History;
use crate::keys::cert::standing::Purpose;
use crate::keys::edit::minimal;
use crate::keys::keyring::copies;
use crate::{Code, Context, Error, Reason, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct MinimizeCerts {
    pub certs: Vec<Input>,
    /// If absent, all.
    pub user_ids: Option<Vec<String>>,
    pub armor: bool,
}

impl MinimizeCerts {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let certs = copies::read_all(self.certs, Expect::KeysOrCertificates, context)?;
        for cert in &certs {
            let primary = primary_standing(cert, Purpose::Any, &context.policy, context.now()).even_if_ended();
            primary.map_err(|problem| cert.refuse(Code::BadData, problem))?;
        }
        require_user_ids(&certs, self.user_ids.as_deref().unwrap_or_default(), context)?;
        let wanted = |user_id: &Component| {
            self.user_ids.as_ref().is_none_or(|named| named.iter().any(|text| text.as_bytes() == user_id.body))
        };
        let minimal = certs.into_iter().map(|cert| minimal::minimize(cert, &wanted, context));
        certificate::write_all(&minimal.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}

/// Each User ID must be on some certificate, and each certificate must have one of them.
fn require_user_ids(certs: &[Certificate], named: &[String], context: &Context) -> Result<()> {
    let has = |cert: &Certificate, text: &String| {
        History::of(cert, &Component::user_id(text)).is_some_and(|name| name.is_listed(&context.policy, context.now()))
    };
    let missing = |message: &str| Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, message);
    if let Some(text) = named.iter().find(|text| !certs.iter().any(|cert| has(cert, text))) {
        return Err(missing(&format!("no certificate has the User ID \"{text}\"; inspectCerts lists them")));
    }
    match certs.iter().find(|cert| !named.is_empty() && !named.iter().any(|text| has(cert, text))) {
        Some(cert) => Err(cert.blame(missing("a certificate has none of the User IDs"))),
        None => Ok(()),
    }
}
