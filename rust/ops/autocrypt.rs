//! `autocryptHeader` and `readAutocryptHeader`

use serde::{Deserialize, Serialize};

use crate::base::limits::fixed;
use crate::input::{self, Expect};
use crate::io::{Input, Sink};
use crate::keys::cert::certificate::{self, Certificate};
use crate::keys::cert::fit::fit_keys;
use crate::keys::cert::history::History;
use crate::keys::cert::usage::Usage;
use crate::keys::cert::user_id::Parts;
use crate::keys::edit::minimal;
use crate::keys::keyring::copies;
use crate::mail::address::Address;
use crate::mail::autocrypt::{self, Header};
use crate::{Code, Context, Error, Result};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct WriteAutocrypt {
    pub cert: Vec<Input>,
    pub address: String,
    pub prefer_encrypt: bool,
}

/// What an Autocrypt header says, besides its certificate. Anyone can have written it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct AutocryptReport {
    /// In lower case. The header counts only if this is the address in the mail's From field.
    pub address: String,
    /// Whether the header has `prefer-encrypt=mutual`.
    pub prefer_encrypt: bool,
}

fn only_one(inputs: Vec<Input>, expect: Expect, context: &Context) -> Result<Option<Certificate>> {
    let mut certificates = copies::read_all(inputs, expect, context)?;
    Ok(certificates.pop().filter(|_| certificates.is_empty()))
}

impl WriteAutocrypt {
    pub fn run(self, context: &Context, sink: &mut Sink) -> Result<()> {
        let address = Address::parse(&self.address)?;
        let certificate = only_one(self.cert, Expect::KeysOrCertificates, context)?;
        let certificate = certificate.ok_or(Error::incompatible("an Autocrypt header holds just one certificate"))?;
        let fit = fit_keys(&certificate, Usage::Encrypt, &context.policy, context.now());
        let fit = fit.map_err(|problem| certificate.refuse(Code::CertCannotEncrypt, problem))?;

        // Autocrypt gives the User ID no meaning, but GnuPG ignores a certificate that has none.
        let has_address = |name: &History| {
            let is_it = |found: &str| found.eq_ignore_ascii_case(address.whole);
            Parts::of(&name.component().body).email.is_some_and(is_it)
        };
        let is_in_force = |name: &History| name.in_force(&context.policy, context.now()).is_some();
        let matching = History::user_ids(&certificate).filter(has_address).find(is_in_force);
        let kept = matching.map(|name| name.component()).or(fit.primary.user_id).cloned();
        let minimal = minimal::minimize(certificate, &|user_id| Some(user_id) == kept.as_ref(), context)?;
        let header = Header { address, prefers_encryption: self.prefer_encrypt, packets: minimal.to_bytes()? };
        let value = header.write();
        if "Autocrypt: ".len() + value.len() > fixed::AUTOCRYPT_SIZE {
            return Err(fixed::autocrypt_too_large());
        }
        Ok(sink.write_all(value.as_bytes())?)
    }
}

/// Writes the header's certificate.
pub fn read_autocrypt(mut value: Input, context: &Context, sink: &mut Sink) -> Result<AutocryptReport> {
    let text = value.read_all(&context.limits)?;
    let Header { address, prefers_encryption, packets } = Header::parse(&text)?;
    let certificate = match input::starts_as_packets(&packets) {
        true => only_one(vec![Input::from_bytes(value.label, packets)], Expect::Certificates, context)?,
        false => None,
    };
    certificate::write_all(
        &[certificate.ok_or(autocrypt::malformed("its keydata is not one certificate"))?],
        true,
        sink,
    )?;
    Ok(AutocryptReport { address: address.whole.to_ascii_lowercase(), prefer_encrypt: prefers_encryption })
}
