//! `minimizeCerts`

use std::collections::HashSet;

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
        let named: Option<HashSet<_>> = self.user_ids.as_ref().map(|all| all.iter().map(String::as_bytes).collect());
        let wanted = |user_id: &Component| named.as_ref().is_none_or(|named| named.contains(&user_id.body[..]));
        let minimal = certs.into_iter().map(|cert| minimal::minimize(cert, &wanted, context));
        certificate::write_all(&minimal.collect::<Result<Vec<_>>>()?, self.armor, sink)
    }
}

/// Each User ID must be on some certificate, and each certificate must have one of them.
fn require_user_ids(certs: &[Certificate], named: &[String], context: &Context) -> Result<()> {
    let wanted: HashSet<_> = named.iter().map(String::as_bytes).collect();
    let (mut found, mut without_any) = (HashSet::new(), None);
    for cert in certs.iter().filter(|_| !named.is_empty()) {
        let listed = History::user_ids(cert).filter(|name| name.is_listed(&context.policy, context.now()));
        let own: Vec<_> = listed.map(|name| &name.component().body[..]).filter(|name| wanted.contains(name)).collect();
        without_any = without_any.or(own.is_empty().then_some(cert));
        found.extend(own);
    }
    let missing = |message: &str| Error::new(Code::CertUseridNoMatch, Reason::UserIdNotFound, message);
    if let Some(text) = named.iter().find(|text| !found.contains(text.as_bytes())) {
        return Err(missing(&format!("no certificate has the User ID \"{text}\"; inspectCerts lists them")));
    }
    without_any.map_or(Ok(()), |cert| Err(cert.blame(missing("a certificate has none of the User IDs"))))
}
