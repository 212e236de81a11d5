//! Turns each subcommand into a call of its operation.

use std::ffi::OsString;

use super::args::{Arguments, Bound, Command, EditKey, KeyPasswords};
use super::files::{self, Files, Privacy, armor_unless, commit, print};
use crate::base::context::Settings;
use crate::base::outcome::{SignatureMode, SignatureOutcome, Verification, outcomes};
use crate::base::time::Time;
use crate::base::wording::Dialect;
use crate::decryption::finder::Secrets;
use crate::io::callback::InputsOrCallback;
use crate::ops::edit_key::{AddSubkey, RevokeSubkey};
use crate::read::validation::Window;
use crate::write::encryption::EncryptionOptions;
use crate::write::signing::SigningOptions;
use crate::{Code, Context, Error, Reason, Result, ops};

pub fn run(Arguments { command, allow, limit, debug }: Arguments) -> Result<()> {
    let mut settings = Settings { allow, dialect: Dialect::Command, ..Settings::default() };
    if let Command::Verify { notations, .. }
    | Command::InlineVerify { notations, .. }
    | Command::Decrypt { notations, .. } = &command
    {
        settings.known_notations = notations.known_notation.clone();
    }
    limit.into_iter().for_each(|(limit, value)| settings.limits.set(limit, value));
    let (context, files, stdout) = (&Context::new(settings), &mut Files::default(), &mut files::Stdout);
    if matches!(
        command,
        Command::GenerateKey { .. }
            | Command::ChangeKeyPassword { .. }
            | Command::UpdateKey { .. }
            | Command::EditKey(_)
    ) {
        files::make_stdout_private();
    }

    match command {
        Command::Version { backend, extended, sop_spec, sopv } => {
            let version = ops::version::version();
            let choices = [
                (backend, version.backend),
                (extended, version.extended),
                (sop_spec, version.sop_spec.into()),
                (sopv, version.sopv.into()),
            ];
            let chosen = choices.into_iter().find_map(|(asked, text)| asked.then_some(text));
            print(&(chosen.unwrap_or_else(|| format!("{} {}", version.name, version.version)) + "\n"))
        }
        Command::ListProfiles { subcommand } => {
            let line = |profile: crate::keys::edit::profile::Profile| match profile.aliases {
                [] => format!("{}: {}\n", profile.name, profile.description),
                aliases => format!("{}: {} (aliases: {})\n", profile.name, profile.description, aliases.join(", ")),
            };
            print(&ops::list_profiles::list_profiles(&subcommand)?.into_iter().map(line).collect::<String>())
        }
        Command::GenerateKey { armoring, with_key_password, profile, algorithm, signing_only, user_ids } => {
            ops::generate_key::GenerateKey {
                armor: armor_unless(armoring.no_armor)?,
                user_ids: self::user_ids(user_ids)?,
                key_password: files.passwords(&with_key_password, "--with-key-password")?.pop(),
                expires: None,
                primary_signs: false,
                profile,
                algorithm,
                signing_only,
            }
            .run(context, stdout)
        }
        Command::ChangeKeyPassword { armoring, new_key_password, old_key_password } => {
            ops::change_key_password::ChangeKeyPassword {
                armor: armor_unless(armoring.no_armor)?,
                old_key_passwords: files.passwords(&old_key_password, "--old-key-password")?.into(),
                new_key_password: files.passwords(&new_key_password, "--new-key-password")?.pop(),
                keys: vec![files.stdin()?],
            }
            .run(context, stdout)
        }
        Command::RevokeKey { armoring, passwords, standalone, reason, message } => ops::revoke_key::RevokeKey {
            armor: armor_unless(armoring.no_armor)?,
            key_passwords: passwords.open(files)?,
            keys: vec![files.stdin()?],
            reason,
            message,
            standalone,
        }
        .run(context, stdout),
        Command::ExtractCert { armoring } => {
            ops::extract_cert::ExtractCert { armor: armor_unless(armoring.no_armor)?, keys: vec![files.stdin()?] }
                .run(context, stdout)
        }
        Command::UpdateKey {
            armoring,
            signing_only,
            no_added_capabilities,
            passwords,
            merge_certs,
            revoke_deprecated_keys,
        } => ops::update_key::UpdateKey {
            armor: armor_unless(armoring.no_armor)?,
            key_passwords: passwords.open(files)?,
            merge_certs: files.inputs(&merge_certs)?,
            keys: vec![files.stdin()?],
            signing_only,
            no_added_capabilities,
            revoke_deprecated_keys,
        }
        .run(context, stdout),
        Command::MergeCerts { armoring, certs } => ops::merge_certs::MergeCerts {
            armor: armor_unless(armoring.no_armor)?,
            updates: files.inputs(&certs)?,
            certs: vec![files.stdin()?],
        }
        .run(context, stdout),
        Command::CertifyUserid { armoring, userid, passwords, no_require_self_sig, keys } => {
            ops::certify_userid::CertifyUserId {
                armor: armor_unless(armoring.no_armor)?,
                user_ids: user_ids(userid)?,
                key_passwords: passwords.open(files)?,
                keys: files.inputs(&keys)?,
                certs: vec![files.stdin()?],
                require_self_sig: !no_require_self_sig,
            }
            .run(context, stdout)
        }
        Command::ValidateUserid { addr_spec_only, validate_at, userid, certs } => {
            ops::validate_userid::ValidateUserId {
                user_id: user_id(userid)?,
                authorities: files.inputs(&certs)?,
                certs: vec![files.stdin()?],
                at: validate_at,
                addr_spec_only,
            }
            .run(context)
        }
        Command::Sign { armoring, mode, micalg_out, passwords, choices, keys } => {
            let micalg = files.reserve(micalg_out.as_deref(), Privacy::Public)?;
            let sign = ops::sign::Sign {
                armor: armor_unless(armoring.no_armor)?,
                signing: signing(&keys, passwords, Some(mode), choices.hash, files)?,
                subkeys: choices.subkey,
                data: files.stdin()?,
                micalg: micalg_out.is_some(),
            };
            commit([(micalg, sign.run(context, stdout)?.micalg.unwrap_or_default().as_bytes())])
        }
        Command::Verify { dates, signatures, certs, notations: _ } => {
            let verify = ops::verify::Verify {
                signatures: vec![files.input(&signatures)?],
                certs: files.inputs(&certs)?.into(),
                data: files.stdin()?,
                window: window(dates.not_before, dates.not_after),
            };
            print(&lines(&verify.run(context)?.verifications))
        }
        Command::Encrypt {
            armoring,
            mode,
            line_ends,
            with_password,
            sign_with,
            passwords,
            profile,
            session_key_out,
            purpose,
            choices,
            cipher,
            compress,
            certs,
        } => {
            let session_key = files.reserve(session_key_out.as_deref(), Privacy::Secret)?;
            let encrypt = ops::encrypt::Encrypt {
                armor: armor_unless(armoring.no_armor)?,
                encryption: EncryptionOptions {
                    certs: files.inputs(&certs)?,
                    passwords: files.passwords(&with_password, "--with-password")?,
                    purpose: Some(purpose),
                    profile,
                    cipher,
                    ..Default::default()
                },
                signing: signing(&sign_with, passwords, Some(mode), choices.hash, files)?,
                subkeys: choices.subkey,
                compress,
                data: files.stdin()?,
                return_session_key: session_key_out.is_some(),
                pad: false,
                crlf: line_ends.crlf,
                literal: Default::default(),
            };
            commit([(session_key, (encrypt.run(context, stdout)?.session_key.unwrap_or_default() + "\n").as_bytes())])
        }
        Command::Decrypt {
            session_key_out,
            with_session_key,
            with_password,
            passwords,
            verifications_out,
            verify_out,
            verify_with,
            verify_not_before,
            verify_not_after,
            keys,
            notations: _,
        } => {
            if verify_out.is_some() {
                files::report("sop: warning: --verify-out is deprecated; use --verifications-out\n");
            }
            let verifications_out = verifications_out.or(verify_out);
            if verifications_out.is_some() == verify_with.is_empty() {
                let message =
                    "--verify-with and --verifications-out go together: signatures never change the exit code";
                return Err(Error::new(Code::IncompleteVerification, Reason::IncompleteVerification, message));
            }
            let session_key = files.reserve(session_key_out.as_deref(), Privacy::Secret)?;
            let verifications = files.reserve(verifications_out.as_deref(), Privacy::Public)?;
            let decrypt = ops::decrypt::Decrypt {
                secrets: Secrets {
                    keys: files.inputs(&keys)?.into(),
                    key_passwords: passwords.open(files)?,
                    passwords: files.passwords(&with_password, "--with-password")?.into(),
                    session_keys: files.session_keys(&with_session_key, "--with-session-key")?.into(),
                },
                verify_with: files.inputs(&verify_with)?.into(),
                ciphertext: files.stdin()?,
                window: window(verify_not_before, verify_not_after),
                return_session_key: session_key_out.is_some(),
                require_signature: false,
                hold_back: None,
            };
            let report = decrypt.run(context, stdout)?;
            if debug {
                files::report(&outcomes(&report.message.layers).map(describe).collect::<String>());
            }
            // The secret goes last, as what was written to a descriptor cannot be taken back.
            commit([
                (verifications, lines(&report.message.verifications).as_bytes()),
                (session_key, (report.session_key.unwrap_or_default() + "\n").as_bytes()),
            ])
        }
        Command::InlineDetach { armoring, signatures_out } => {
            let (output, mut signatures) = (files.reserve(Some(&signatures_out), Privacy::Public)?, Vec::new());
            ops::inline_detach::InlineDetach { message: files.stdin()?, armor: !armoring.no_armor }.run(
                context,
                stdout,
                &mut signatures,
            )?;
            commit([(output, &signatures)])
        }
        Command::InlineVerify { dates, verifications_out, certs, notations: _ } => {
            let verifications = files.reserve(verifications_out.as_deref(), Privacy::Public)?;
            let verify = ops::inline_verify::InlineVerify {
                certs: files.inputs(&certs)?.into(),
                message: files.stdin()?,
                window: window(dates.not_before, dates.not_after),
            };
            commit([(verifications, lines(&verify.run(context, stdout)?.verifications).as_bytes())])
        }
        Command::InlineSign { armoring, mode, line_ends, passwords, choices, keys } => ops::inline_sign::InlineSign {
            armor: armor_unless(armoring.no_armor)?,
            signing: signing(&keys, passwords, None, choices.hash, files)?,
            subkeys: choices.subkey,
            data: files.stdin()?,
            mode: Some(mode),
            crlf: line_ends.crlf,
        }
        .run(context, stdout),
        Command::Armor { .. } | Command::Dearmor => {
            let armor = armor_unless(matches!(command, Command::Dearmor))?;
            ops::armor::Rearmor { armor, armor_headers: Vec::new(), data: files.stdin()? }.run(
                context,
                stdout,
                files::make_stdout_private,
            )
        }
        Command::EditKey(options) => edit_key(options, files)?.run(context, stdout),
        Command::Inspect(options) => super::inspect::run(&options, files, context),
    }
}

impl KeyPasswords {
    fn open(&self, files: &mut Files) -> Result<InputsOrCallback> {
        Ok(files.passwords(&self.with_key_password, "--with-key-password")?.into())
    }
}

fn edit_key(options: EditKey, files: &mut Files) -> Result<ops::edit_key::EditKey> {
    let added = |usage| AddSubkey { usage, expires: options.subkey_expires };
    let revoked = |fingerprint| RevokeSubkey { fingerprint, reason: options.reason };
    Ok(ops::edit_key::EditKey {
        armor: armor_unless(options.armoring.no_armor)?,
        expires: options.expires,
        add_user_ids: user_ids(options.add_userid)?,
        revoke_user_ids: user_ids(options.revoke_userid)?,
        primary_user_id: options.primary_userid.map(user_id).transpose()?,
        add_subkeys: options.add_subkey.into_iter().map(added).collect(),
        revoke_subkeys: options.revoke_subkey.into_iter().map(revoked).collect(),
        key_passwords: options.passwords.open(files)?,
        keys: vec![files.stdin()?],
    })
}

fn signing(
    keys: &[OsString],
    passwords: KeyPasswords,
    mode: Option<SignatureMode>,
    hash: Option<String>,
    files: &mut Files,
) -> Result<SigningOptions> {
    Ok(SigningOptions {
        keys: files.inputs(keys)?,
        key_passwords: passwords.open(files)?,
        mode,
        hash,
        ..Default::default()
    })
}

fn window(not_before: Option<Time>, not_after: Option<Bound>) -> Window {
    Window { not_before, not_after: not_after.and_then(|bound| bound.0) }
}

fn user_id(argument: OsString) -> Result<String> {
    argument.into_string().map_err(|_| Error::new(Code::ExpectedText, Reason::NotUtf8, "a User ID must be UTF-8 text"))
}

fn user_ids(arguments: Vec<OsString>) -> Result<Vec<String>> {
    arguments.into_iter().map(user_id).collect()
}

/// What `--debug` says of a signature.
pub fn describe(signature: &SignatureOutcome) -> String {
    let verdict = signature.error.as_ref().map_or("good".into(), |error| Dialect::Command.message(error));
    format!("  {}: {verdict}\n", signature.issuer.as_deref().unwrap_or("?"))
}

/// The draft's VERIFICATIONS.
fn lines(verifications: &[Verification]) -> String {
    let line = |Verification { created, signing_key, primary_key, mode, signers }: &Verification| {
        let mode = if *mode == SignatureMode::Text { "text" } else { "binary" };
        let signers = super::inspect::printable_json(serde_json::to_string(signers).unwrap_or_default());
        format!("{created} {signing_key} {primary_key} mode:{mode} {{\"signers\":{signers}}}\n")
    };
    verifications.iter().map(line).collect()
}
