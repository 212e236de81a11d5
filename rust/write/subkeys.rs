//! The keys that a caller has named for the work. None may be passed over in silence.

use std::collections::HashMap;

use sequoia_openpgp::Fingerprint;

use crate::base::terms::Term;
use crate::base::time::Time;
use crate::keys::cert::binding::Bound;
use crate::keys::cert::certificate::Certificate;
use crate::keys::cert::history::History;
use crate::keys::cert::problem::Problem;
use crate::keys::cert::standing::{Purpose, Standing};
use crate::keys::cert::usage::Usage;
use crate::{Code, Context, Error, Reason, Result};

enum Fate {
    NotSeen,
    Unfit(Error),
    Used,
}

#[derive(Default)]
pub struct NamedSubkeys {
    in_order: Vec<Fingerprint>,
    fates: HashMap<Fingerprint, Fate>,
}

impl NamedSubkeys {
    pub fn new(fingerprints: &[String]) -> Result<Self> {
        let read = |text: &String| match text.parse() {
            Ok(fingerprint @ (Fingerprint::V4(_) | Fingerprint::V6(_))) => Ok(fingerprint),
            // The text is not repeated, as it may be a key that was given in the wrong place.
            _ => Err(Error::invalid_option(Term::Subkeys).then(" takes whole fingerprints, in hex")),
        };
        let in_order: Vec<_> = fingerprints.iter().map(read).collect::<Result<_>>()?;
        Ok(Self { fates: in_order.iter().map(|one| (one.clone(), Fate::NotSeen)).collect(), in_order })
    }

    /// Those of `fit` that are named. For any other named key of `certificate`, it notes why that is not fit.
    pub fn among<'a>(
        &mut self,
        fit: &[Bound<'a>],
        certificate: &Certificate,
        usage: Usage,
        time: Time,
        context: &Context,
    ) -> Vec<Bound<'a>> {
        let chosen: Vec<_> = fit.iter().filter(|it| self.fates.contains_key(&it.key.fingerprint())).cloned().collect();
        self.fates.extend(chosen.iter().map(|it| (it.key.fingerprint(), Fate::Used)));
        let code = if usage.signs() { Code::KeyCannotSign } else { Code::CertCannotEncrypt };
        for key in History::keys(certificate) {
            let fate = key.bundle.key.as_ref().and_then(|key| self.fates.get_mut(&key.fingerprint()));
            let Some(fate @ Fate::NotSeen) = fate else { continue };
            let other_use =
                || Problem::about(key.component(), Reason::WrongKeyUsage, format!("is not meant for {}", usage.noun()));
            let problem = Standing::of(&key, Purpose::Use(usage), &context.policy, time).problem;
            *fate = Fate::Unfit(certificate.refuse(code, problem.unwrap_or_else(other_use)));
        }
        chosen
    }

    pub fn ensure_all_used(self) -> Result<()> {
        self.in_order.iter().try_for_each(|fingerprint| match &self.fates[fingerprint] {
            Fate::Used => Ok(()),
            Fate::Unfit(error) => Err(error.clone()),
            Fate::NotSeen => {
                let error =
                    Error::bad_data(Reason::SubkeyNotFound, Term::Subkeys).with_fingerprint(Some(fingerprint.to_hex()));
                Err(error.then(format!(": no key or certificate here has the key {fingerprint:X}")))
            }
        })
    }
}
