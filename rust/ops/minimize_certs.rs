//! `minimizeCerts`

use sequoia_openpgp::packet::UserID;
use serde::Deserialize;

use crate::input::Expect;
use crate::io::{Input, Sink};
use crate::keys::certificate::{self, Certificate};
use crate::keys::identity::Identity;
use crate::keys::keyring::Keyring;
use crate::keys::{minimal, usability};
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
        let certs = Keyring::read(self.certs, Expect::KeysOrCertificates, &context.limits)?.all()?;
        for cert in &certs {
            let primary = usability::bind(&usability::primary_of(&cert.cert), &context.policy, context.now());
            primary.map_err(|problem| cert.refuse(Code::BadData, problem))?;
        }
        require_user_ids(&certs, self.user_ids.as_deref().unwrap_or_default(), context)?;
        let wanted = |user_id: &UserID| {
            self.user_ids.as_ref().is_none_or(|named| named.iter().any(|text| text.as_bytes() == user_id.value()))
        };
        let minimal = certs.into_iter().map(|cert| minimal::minimize(cert, &wanted, context));
        certificate::write_all(&minimal.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}

/// Each User ID must be on some certificate, and each certificate must have one of them.
fn require_user_ids(certs: &[Certificate], named: &[String], context: &Context) -> Result<()> {
    let has = |cert: &Certificate, text: &String| {
        let mut same = cert.cert.userids().filter(|user_id| user_id.userid().value() == text.as_bytes());
        same.any(|user_id| Identity::of(&user_id, cert, &context.policy, context.now()).is_some())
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
