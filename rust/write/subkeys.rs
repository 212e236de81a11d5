//! The keys that a caller has named for the work. None may be passed over in silence.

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
pub struct NamedSubkeys(Vec<(Fingerprint, Fate)>);

impl NamedSubkeys {
    pub fn new(fingerprints: &[String]) -> Result<Self> {
        let read = |text: &String| match text.parse() {
            Ok(fingerprint @ (Fingerprint::V4(_) | Fingerprint::V6(_))) => Ok((fingerprint, Fate::NotSeen)),
            // The text is not repeated, as it may be a key that was given in the wrong place.
            _ => Err(Error::invalid_option(Term::Subkeys).then(" takes whole fingerprints, in hex")),
        };
        fingerprints.iter().map(read).collect::<Result<_>>().map(Self)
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
        let code = if usage.signs() { Code::KeyCannotSign } else { Code::CertCannotEncrypt };
        for (fingerprint, fate) in &mut self.0 {
            let is_it = |key: &History| key.bundle.key.as_ref().is_some_and(|key| key.fingerprint() == *fingerprint);
            let Some(key) = History::keys(certificate).find(is_it) else { continue };
            if fit.iter().any(|fit| fit.key.fingerprint() == *fingerprint) {
                *fate = Fate::Used;
                continue;
            }
            let other_use =
                || Problem::about(key.component(), Reason::WrongKeyUsage, format!("is not meant for {}", usage.noun()));
            let problem = Standing::of(&key, Purpose::Use(usage), &context.policy, time).problem;
            if matches!(fate, Fate::NotSeen) {
                *fate = Fate::Unfit(certificate.refuse(code, problem.unwrap_or_else(other_use)));
            }
        }
        let is_named = |key: &&Bound| self.0.iter().any(|(fingerprint, _)| key.key.fingerprint() == *fingerprint);
        fit.iter().filter(is_named).cloned().collect()
    }

    pub fn ensure_all_used(self) -> Result<()> {
        self.0.into_iter().try_for_each(|(fingerprint, fate)| match fate {
            Fate::Used => Ok(()),
            Fate::Unfit(error) => Err(error),
            Fate::NotSeen => {
                let error =
                    Error::bad_data(Reason::SubkeyNotFound, Term::Subkeys).with_fingerprint(Some(fingerprint.to_hex()));
                Err(error.then(format!(": no key or certificate here has the key {fingerprint:X}")))
            }
        })
    }
}
