//! What the library can ask for.

use serde::Deserialize;

use super::exchange::{Json, OUTPUT, SECOND_OUTPUT, done};
use super::records::Records;
use crate::base::context::Settings;
use crate::io::Input;
use crate::{Context, Result, ops};

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "CallRequest"))]
pub struct Request {
    pub settings: Settings,
    pub operation: Operation,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Operation {
    Version,
    ListProfiles(String),
    GenerateKey(ops::generate_key::GenerateKey),
    ExtractCert(ops::extract_cert::ExtractCert),
    ChangeKeyPassword(ops::change_key_password::ChangeKeyPassword),
    RevokeKey(ops::revoke_key::RevokeKey),
    UpdateKey(ops::update_key::UpdateKey),
    EditKey(ops::edit_key::EditKey),
    MergeCerts(ops::merge_certs::MergeCerts),
    MergeKeys(ops::merge_keys::MergeKeys),
    SplitCerts(ops::split_certs::SplitCerts),
    MinimizeCerts(ops::minimize_certs::MinimizeCerts),
    CreateCert(ops::create_cert::CreateCert),
    LoadKeys(ops::load::LoadKeys),
    LoadCerts(ops::load::LoadCerts),
    CertifyUserId(ops::certify_userid::CertifyUserId),
    ValidateUserId(ops::validate_userid::ValidateUserId),
    Sign(ops::sign::Sign),
    Verify(ops::verify::Verify),
    Encrypt(Box<ops::encrypt::Encrypt>),
    Decrypt(ops::decrypt::Decrypt),
    InlineSign(ops::inline_sign::InlineSign),
    InlineVerify(ops::inline_verify::InlineVerify),
    InlineDetach(ops::inline_detach::InlineDetach),
    InlineAttach(ops::inline_attach::InlineAttach),
    Rearmor(ops::armor::Rearmor),
    WriteMessage(ops::write_message::WriteMessage),
    InspectCerts(ops::inspect_certs::InspectCerts),
    InspectMessage(ops::inspect_message::InspectMessage),
    ParsePackets(ops::parse_packets::ParsePackets),
    OpenMail(ops::decrypt::Decrypt),
    ProtectMail(ops::protect_mail::ProtectMail),
    WriteAutocrypt(ops::autocrypt::WriteAutocrypt),
    ReadAutocrypt(Input),
    WkdUrls(String),
}

impl Operation {
    pub fn run(self, context: &Context) -> Result<Json> {
        let (output, second) = (&mut { OUTPUT }, &mut { SECOND_OUTPUT });
        match self {
            Self::Version => done(ops::version::version()),
            Self::ListProfiles(operation) => done(ops::list_profiles::list_profiles(&operation)?),
            Self::GenerateKey(operation) => done(operation.run(context, output)?),
            Self::ExtractCert(operation) => done(operation.run(context, output)?),
            Self::ChangeKeyPassword(operation) => done(operation.run(context, output)?),
            Self::RevokeKey(operation) => done(operation.run(context, output)?),
            Self::UpdateKey(operation) => done(operation.run(context, output)?),
            Self::EditKey(operation) => done(operation.run(context, output)?),
            Self::MergeCerts(operation) => done(operation.run(context, output)?),
            Self::MergeKeys(operation) => done(operation.run(context, output)?),
            Self::SplitCerts(operation) => done(operation.run(context, output)?),
            Self::MinimizeCerts(operation) => done(operation.run(context, output)?),
            Self::CreateCert(operation) => done(operation.run(context, output)?),
            Self::LoadKeys(operation) => done(operation.run(context, output)?),
            Self::LoadCerts(operation) => done(operation.run(context, output)?),
            Self::CertifyUserId(operation) => done(operation.run(context, output)?),
            Self::ValidateUserId(operation) => done(operation.run(context)?),
            Self::Sign(operation) => done(operation.run(context, output)?),
            Self::Verify(operation) => done(operation.run(context)?),
            Self::Encrypt(operation) => done(operation.run(context, output)?),
            Self::Decrypt(operation) => done(operation.run(context, output)?),
            Self::InlineSign(operation) => done(operation.run(context, output)?),
            Self::InlineVerify(operation) => done(operation.run(context, output)?),
            Self::InlineDetach(operation) => done(operation.run(context, output, second)?),
            Self::InlineAttach(operation) => done(operation.run(context, output)?),
            Self::Rearmor(operation) => done(operation.run(context, output, || ())?),
            Self::WriteMessage(operation) => done(operation.run(context, output)?),
            Self::InspectCerts(operation) => done(operation.run(context)?),
            Self::InspectMessage(operation) => done(operation.run(context)?),
            Self::ParsePackets(operation) => done(operation.run(context, &mut Records, second)?),
            Self::OpenMail(options) => done(ops::open_mail::open_mail(options, context, output, second)?),
            Self::ProtectMail(operation) => done(operation.run(context, output)?),
            Self::WriteAutocrypt(operation) => done(operation.run(context, output)?),
            Self::ReadAutocrypt(value) => done(ops::autocrypt::read_autocrypt(value, context, output)?),
            Self::WkdUrls(address) => done(ops::wkd_urls::wkd_urls(&address)?),
        }
    }
}
