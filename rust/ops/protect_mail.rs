//! `protectMail`

use serde::Deserialize;

use super::encrypt::Encrypt;
use super::sign::Sign;
use crate::base::limits::excuse_copies_of_text;
use crate::io::callback::InputsOrCallback;
use crate::io::{Input, Sink, joined, read_all, write_in_chunks};
use crate::mail::compose::Draft;
use crate::write::encryption::EncryptionOptions;
use crate::write::signing::SigningOptions;
use crate::{Context, Error, Result};

const CONTROL_PART: &[u8] = b"Content-Type: application/pgp-encrypted\r\n\r\nVersion: 1\r\n";

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub struct ProtectMail {
    pub mail: Input,
    pub certs: Option<Vec<Input>>,
    pub sign_with: Option<Vec<Input>>,
    pub key_passwords: InputsOrCallback,
    pub hide_recipients: bool,
}

impl ProtectMail {
    pub fn run(mut self, context: &Context, sink: &mut Sink) -> Result<()> {
        // An empty list is most likely a look-up that found nothing, and must not send the mail in the clear.
        let is_empty = |list: &Option<Vec<Input>>| list.as_ref().is_some_and(Vec::is_empty);
        if is_empty(&self.certs) || is_empty(&self.sign_with) || self.certs.is_none() && self.sign_with.is_none() {
            return Err(Error::missing("protecting a mail needs certs, signWith or both, and neither may be empty"));
        }
        let (limits, label) = (&context.limits, self.mail.label.clone());
        let with_crlf = |text| read_all(&mut Input::from_bytes("", text).with_crlf(), limits);
        let mail = self.mail.read_all(limits)?;
        excuse_copies_of_text(mail.len());
        let draft = Draft::read(&mail, self.certs.is_some()).map_err(|error| error.labelled(&label))?;
        let content = joined(&[&draft.inner_header, draft.body]);
        let content = if draft.is_text() { with_crlf(content)? } else { content };

        let (keys, key_passwords) = (self.sign_with.unwrap_or_default(), self.key_passwords);
        let signing = SigningOptions { keys, key_passwords, ..SigningOptions::default() };
        let mut armor = Vec::new();
        let (first_part, [start, middle, end]) = if let Some(certs) = self.certs {
            let encrypt = Encrypt {
                data: Input::from_bytes(label, content),
                encryption: EncryptionOptions {
                    certs,
                    hide_recipients: self.hide_recipients,
                    ..EncryptionOptions::default()
                },
                signing,
                subkeys: Vec::new(),
                compress: None,
                pad: false,
                crlf: false,
                literal: Default::default(),
                return_session_key: false,
                armor: true,
            };
            encrypt.run(context, &mut armor)?;
            let media_type = "multipart/encrypted;\r\n protocol=\"application/pgp-encrypted\"";
            let header = "Content-Type: application/octet-stream; name=\"encrypted.asc\"";
            (CONTROL_PART.to_vec(), draft.frame(media_type, header)?)
        } else {
            draft.ensure_it_survives_transport().map_err(|error| error.labelled(&label))?;
            let data = Input::from_bytes(label, content.clone());
            let signed =
                Sign { data, signing, subkeys: Vec::new(), micalg: true, armor: true }.run(context, &mut armor)?;
            let micalg = signed.micalg.unwrap_or_default();
            let media_type = format!("multipart/signed; micalg={micalg};\r\n protocol=\"application/pgp-signature\"");
            let header = "Content-Type: application/pgp-signature; name=\"signature.asc\"";
            (content, draft.frame(&media_type, header)?)
        };
        for piece in [start, first_part, middle, with_crlf(armor)?, end] {
            write_in_chunks(&piece, sink)?;
        }
        Ok(())
    }
}
