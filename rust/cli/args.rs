//! The command line. The help, the manual pages and the completions are all made from this.

use std::ffi::OsString;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use strum::VariantArray;

use crate::base::allow::Allow;
use crate::base::limits::Limit;
use crate::base::outcome::SignatureMode;
use crate::base::time::Time;
use crate::keys::cert::revocation::RevocationReason;
use crate::keys::edit::create::KeyAlgorithm;
use crate::keys::edit::editor::Expiry;
use crate::ops::edit_key::SubkeyUsage;
use crate::ops::inline_sign::InlineMode;
use crate::write::encryption::Purpose;

const CONVENTIONS: &str = "\
A key is a private key, and a certificate is the public key that goes with it.

The data or the message goes on standard input. Keys, certificates, signatures,
passwords and session keys are given as file names, or as @ENV:NAME or
@FD:NUMBER, never as the value itself. A DATE is ISO 8601 with a zone, a day
alone (UTC), or \"now\"; as a bound, \"-\" means none.

For a subcommand's options and an example, run: sop help SUBCOMMAND

Example:
  sop generate-key 'Alice <alice@example.org>' > alice.key
  sop extract-cert < alice.key > alice.cert
  sop encrypt alice.cert < report.pdf > report.asc
  sop decrypt alice.key < report.asc > report.pdf";

/// Stateless OpenPGP, by Sequoia in WebAssembly
#[derive(Parser)]
#[command(name = "sop", bin_name = "sop", after_help = CONVENTIONS, arg_required_else_help = false, term_width = 80)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Explain the result for each signature when a command fails, and always in decrypt
    #[arg(long, global = true, alias = "stacktrace", overrides_with = "debug", display_order = 100)]
    pub debug: bool,
    /// Accept these kinds of weak input (our extension)
    #[arg(long, global = true, value_name = "NAME", value_delimiter = ',', display_order = 101)]
    pub allow: Vec<Allow>,
    /// Change a limit that a refusal has named, as in memory=2G (our extension)
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = limit, display_order = 102)]
    pub limit: Vec<(Limit, u64)>,
}

#[derive(Args)]
pub struct Armoring {
    /// Write binary OpenPGP data
    #[arg(long)]
    pub no_armor: bool,
}

#[derive(Args)]
pub struct KeyPasswords {
    /// A file that holds a password to try on locked keys
    #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
    pub with_key_password: Vec<OsString>,
}

#[derive(Args)]
pub struct KeyChoices {
    /// Use the subkey with this fingerprint, and no other key of its certificate (our extension)
    #[arg(long, value_name = "FINGERPRINT")]
    pub subkey: Vec<String>,
    /// Sign with sha256, sha384 or sha512 (our extension)
    #[arg(long)]
    pub hash: Option<String>,
}

#[derive(Args)]
pub struct LineEnds {
    /// With --as=text, store each line end as CRLF. Without this, GnuPG calls a signature over text with LF line ends
    /// BAD (our extension)
    #[arg(long)]
    pub crlf: bool,
}

#[derive(Args)]
pub struct Dates {
    /// Ignore signatures made before this date
    #[arg(long, value_name = "DATE", value_parser = earliest, allow_hyphen_values = true)]
    pub not_before: Option<Time>,
    /// Ignore signatures made after this date [default: now]
    #[arg(long, value_name = "DATE", value_parser = latest, allow_hyphen_values = true)]
    pub not_after: Option<Bound>,
}

#[derive(Args)]
pub struct KnownNotations {
    /// Let a signature count although it has a critical notation of this name, which you then must check yourself (our
    /// extension)
    #[arg(long, value_name = "NAME")]
    pub known_notation: Vec<String>,
}

/// `None` is "now", which unlike a date allows for the signer's clock.
#[derive(Clone)]
pub struct Bound(pub Option<Time>);

#[derive(Clone, ValueEnum)]
pub enum Label {
    Auto,
    Sig,
    Key,
    Cert,
    Message,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the version
    #[command(after_help = "Example:\n  sop version --extended")]
    Version {
        /// Print the version of the OpenPGP toolkit
        #[arg(long, group = "which")]
        backend: bool,
        /// Print several lines of detail, for a bug report
        #[arg(long, group = "which")]
        extended: bool,
        /// Print which SOP draft is implemented
        #[arg(long, group = "which")]
        sop_spec: bool,
        /// Print the version of the verification-only subset
        #[arg(long, group = "which")]
        sopv: bool,
    },
    /// List the profiles of a subcommand
    #[command(after_help = "Example:\n  sop list-profiles generate-key")]
    ListProfiles {
        /// generate-key or encrypt
        subcommand: String,
    },
    /// Make a secret key
    #[command(
        after_help = "Example:\n  sop generate-key --with-key-password=password.txt \\\n    'Alice <alice@example.org>' > alice.key"
    )]
    GenerateKey {
        #[command(flatten)]
        armoring: Armoring,
        /// Lock the key with the password in this file
        #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
        with_key_password: Option<OsString>,
        /// The kind of key; see list-profiles
        #[arg(long)]
        profile: Option<String>,
        /// The algorithm, in place of the profile's own (our extension)
        #[arg(long)]
        algorithm: Option<KeyAlgorithm>,
        /// Leave out the encryption subkey
        #[arg(long)]
        signing_only: bool,
        /// The User IDs, the primary one first; GnuPG ignores a key that has none
        #[arg(value_name = "USERID")]
        user_ids: Vec<OsString>,
    },
    /// Change or remove the password of the keys on standard input
    #[command(
        after_help = "Example:\n  sop change-key-password --old-key-password=old.txt \\\n    --new-key-password=new.txt < old.key > new.key"
    )]
    ChangeKeyPassword {
        #[command(flatten)]
        armoring: Armoring,
        /// A file that holds the new password; without it, the keys come out unlocked
        #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
        new_key_password: Option<OsString>,
        /// A file that holds a password to try
        #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
        old_key_password: Vec<OsString>,
    },
    /// Revoke the keys on standard input, and write their certificates
    #[command(after_help = "Example:\n  sop revoke-key < alice.key > alice-revoked.cert")]
    RevokeKey {
        #[command(flatten)]
        armoring: Armoring,
        #[command(flatten)]
        passwords: KeyPasswords,
        /// Write only the revocation, to be kept for later (our extension)
        #[arg(long)]
        standalone: bool,
        /// The reason; superseded and retired leave earlier signatures good (our extension)
        #[arg(long)]
        reason: Option<RevocationReason>,
        /// An explanation in your own words (our extension)
        #[arg(long, value_name = "TEXT")]
        message: Option<String>,
    },
    /// Write the certificates (public keys) of the keys on standard input
    #[command(after_help = "Example:\n  sop extract-cert < alice.key > alice.cert")]
    ExtractCert {
        #[command(flatten)]
        armoring: Armoring,
    },
    /// Bring the keys on standard input up to date
    #[command(after_help = "Example:\n  sop update-key --merge-certs=from-keyserver.cert < alice.key > alice-new.key")]
    UpdateKey {
        #[command(flatten)]
        armoring: Armoring,
        /// Add no encryption subkey
        #[arg(long)]
        signing_only: bool,
        /// Accepted for the draft's sake; it has no effect here
        #[arg(long)]
        revoke_deprecated_keys: bool,
        /// Add no capability that a key never had
        #[arg(long)]
        no_added_capabilities: bool,
        #[command(flatten)]
        passwords: KeyPasswords,
        /// Merge in the updates from the certificates in this file
        #[arg(long, value_name = "CERTS", value_hint = ValueHint::FilePath)]
        merge_certs: Vec<OsString>,
    },
    /// Update the certificates on standard input from other copies
    #[command(after_help = "Example:\n  sop merge-certs downloaded.cert < keyring.cert > keyring-new.cert")]
    MergeCerts {
        #[command(flatten)]
        armoring: Armoring,
        /// Files that hold the other copies, or revocations
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        certs: Vec<OsString>,
    },
    /// Certify User IDs on the certificates on standard input
    #[command(
        after_help = "Example:\n  sop certify-userid --userid='Bob <bob@example.org>' alice.key \\\n    < bob.cert > bob-certified.cert"
    )]
    CertifyUserid {
        #[command(flatten)]
        armoring: Armoring,
        /// A User ID to certify
        #[arg(long, required = true)]
        userid: Vec<OsString>,
        #[command(flatten)]
        passwords: KeyPasswords,
        /// Certify it even if a certificate does not claim it
        #[arg(long)]
        no_require_self_sig: bool,
        /// Files that hold the keys that certify
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        keys: Vec<OsString>,
    },
    /// Check that an authority has certified a User ID on each certificate on standard input
    #[command(
        after_help = "Example:\n  sop validate-userid --addr-spec-only bob@example.org alice.cert \\\n    < bob-certified.cert"
    )]
    ValidateUserid {
        /// Compare only the e-mail address
        #[arg(long)]
        addr_spec_only: bool,
        /// Check validity as of this date [default: now]
        #[arg(long, value_name = "DATE")]
        validate_at: Option<Time>,
        /// The User ID, or the address
        userid: OsString,
        /// Files that hold the authorities' certificates
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        certs: Vec<OsString>,
    },
    /// Make detached signatures over standard input
    #[command(after_help = "Example:\n  sop sign alice.key < release.tar > release.tar.asc")]
    Sign {
        #[command(flatten)]
        armoring: Armoring,
        /// Sign the exact bytes, or text whose line ends may change
        #[arg(long = "as", value_name = "MODE", default_value = "binary")]
        mode: SignatureMode,
        /// Write PGP/MIME's micalg parameter to this new file
        #[arg(long, value_name = "MICALG", value_hint = ValueHint::FilePath)]
        micalg_out: Option<OsString>,
        #[command(flatten)]
        passwords: KeyPasswords,
        #[command(flatten)]
        choices: KeyChoices,
        /// Files that hold the keys that sign
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        keys: Vec<OsString>,
    },
    /// Check detached signatures over standard input
    #[command(after_help = "Example:\n  sop verify release.tar.asc alice.cert < release.tar")]
    Verify {
        #[command(flatten)]
        dates: Dates,
        #[command(flatten)]
        notations: KnownNotations,
        /// The file that holds the signatures
        #[arg(value_hint = ValueHint::FilePath)]
        signatures: OsString,
        /// Files that hold the certificates whose signatures count
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        certs: Vec<OsString>,
    },
    /// Encrypt standard input
    #[command(after_help = "Example:\n  sop encrypt --sign-with=alice.key bob.cert < report.pdf > report.asc")]
    Encrypt {
        #[command(flatten)]
        armoring: Armoring,
        /// Mark the data as bytes, or as UTF-8 text
        #[arg(long = "as", value_name = "MODE", default_value = "binary")]
        mode: SignatureMode,
        #[command(flatten)]
        line_ends: LineEnds,
        /// A file that holds a password that is to open the message
        #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
        with_password: Vec<OsString>,
        /// Sign inside the encryption with the keys in this file
        #[arg(long, value_name = "KEYS", value_hint = ValueHint::FilePath)]
        sign_with: Vec<OsString>,
        #[command(flatten)]
        passwords: KeyPasswords,
        /// The message's format; see list-profiles
        #[arg(long)]
        profile: Option<String>,
        /// Write the session key to this new file
        #[arg(long, value_name = "SESSIONKEY", value_hint = ValueHint::FilePath)]
        session_key_out: Option<OsString>,
        /// Use only the keys that are meant for this purpose
        #[arg(long = "for", value_name = "PURPOSE", default_value = "any")]
        purpose: Purpose,
        #[command(flatten)]
        choices: KeyChoices,
        /// The cipher, such as aes128, whatever the certificates ask for (our extension)
        #[arg(long)]
        cipher: Option<String>,
        /// Compress with zip, zlib or bzip2 (our extension)
        #[arg(long, value_name = "ALGORITHM")]
        compress: Option<String>,
        /// Files that hold the recipients' certificates
        #[arg(value_hint = ValueHint::FilePath)]
        certs: Vec<OsString>,
    },
    /// Decrypt standard input
    #[command(after_help = "\
Signatures never change the exit code: look at the verifications, and add
--debug to learn why one does not count. All but the last 25 MiB is written
before the message has been checked, so discard the output on failure.

Example:
  sop decrypt --verify-with=alice.cert --verifications-out=signers.txt \\
    bob.key < report.asc > report.pdf")]
    Decrypt {
        /// Write the session key to this new file
        #[arg(long, value_name = "SESSIONKEY", value_hint = ValueHint::FilePath)]
        session_key_out: Option<OsString>,
        /// A file that holds a session key to try
        #[arg(long, value_name = "SESSIONKEY", value_hint = ValueHint::FilePath)]
        with_session_key: Vec<OsString>,
        /// A file that holds a password to try on the message
        #[arg(long, value_name = "PASSWORD_FILE", value_hint = ValueHint::FilePath)]
        with_password: Vec<OsString>,
        #[command(flatten)]
        passwords: KeyPasswords,
        /// Write a line for each good signature to this new file
        #[arg(long, value_name = "VERIFICATIONS", value_hint = ValueHint::FilePath)]
        verifications_out: Option<OsString>,
        #[arg(long, hide = true, conflicts_with = "verifications_out")]
        verify_out: Option<OsString>,
        /// A file that holds certificates whose signatures count
        #[arg(long, value_name = "CERTS", value_hint = ValueHint::FilePath)]
        verify_with: Vec<OsString>,
        /// Ignore signatures made before this date
        #[arg(long, value_name = "DATE", value_parser = earliest, allow_hyphen_values = true)]
        verify_not_before: Option<Time>,
        /// Ignore signatures made after this date [default: now]
        #[arg(long, value_name = "DATE", value_parser = latest, allow_hyphen_values = true)]
        verify_not_after: Option<Bound>,
        #[command(flatten)]
        notations: KnownNotations,
        /// Files that hold the keys to try
        #[arg(value_hint = ValueHint::FilePath)]
        keys: Vec<OsString>,
    },
    /// Split the signed message on standard input into data and signatures, checking nothing
    #[command(after_help = "Example:\n  sop inline-detach --signatures-out=Release.asc < InRelease > Release")]
    InlineDetach {
        #[command(flatten)]
        armoring: Armoring,
        /// Write the signatures to this new file
        #[arg(long, value_name = "SIGNATURES", value_hint = ValueHint::FilePath)]
        signatures_out: OsString,
    },
    /// Check the signed message on standard input, and only then write its data
    #[command(after_help = "Example:\n  sop inline-verify archive.cert < InRelease > Release")]
    InlineVerify {
        #[command(flatten)]
        dates: Dates,
        #[command(flatten)]
        notations: KnownNotations,
        /// Write a line for each good signature to this new file
        #[arg(long, value_name = "VERIFICATIONS", value_hint = ValueHint::FilePath)]
        verifications_out: Option<OsString>,
        /// Files that hold the certificates whose signatures count
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        certs: Vec<OsString>,
    },
    /// Make a signed message of standard input
    #[command(after_help = "Example:\n  sop inline-sign --as=clearsigned alice.key < notice.txt > notice.asc")]
    InlineSign {
        #[command(flatten)]
        armoring: Armoring,
        /// Sign bytes, text, or text that stays readable
        #[arg(long = "as", value_name = "MODE", default_value = "binary")]
        mode: InlineMode,
        #[command(flatten)]
        line_ends: LineEnds,
        #[command(flatten)]
        passwords: KeyPasswords,
        #[command(flatten)]
        choices: KeyChoices,
        /// Files that hold the keys that sign
        #[arg(required = true, value_hint = ValueHint::FilePath)]
        keys: Vec<OsString>,
    },
    /// Turn the OpenPGP data on standard input into text
    #[command(after_help = "Example:\n  sop armor < alice.pgp > alice.asc")]
    Armor {
        // Deprecated by the draft. The packets decide the label.
        #[arg(long, hide = true)]
        label: Option<Label>,
    },
    /// Turn the OpenPGP data on standard input into binary
    #[command(after_help = "Example:\n  sop dearmor < alice.asc > alice.pgp")]
    Dearmor,
    /// Change the expiry, User IDs or subkeys of the keys on standard input (our extension)
    #[command(
        after_help = "Example:\n  sop edit-key --expires=2035-01-01 --add-userid='Alice <alice@example.com>' \\\n    < alice.key > alice-new.key"
    )]
    EditKey(EditKey),
    /// Describe keys, certificates, revocations or messages (our extension)
    #[command(after_help = "Example:\n  sop inspect alice.cert report.asc\n  sop inspect --packets --hex < report.asc")]
    Inspect(Inspect),
}

#[derive(Args)]
pub struct EditKey {
    #[command(flatten)]
    pub armoring: Armoring,
    #[command(flatten)]
    pub passwords: KeyPasswords,
    /// When the key and the subkeys in use expire, or "never"
    #[arg(long, value_name = "DATE", value_parser = expiry)]
    pub expires: Option<Expiry>,
    /// A User ID to add
    #[arg(long, value_name = "USERID")]
    pub add_userid: Vec<OsString>,
    /// A User ID to revoke
    #[arg(long, value_name = "USERID")]
    pub revoke_userid: Vec<OsString>,
    /// The User ID that is to be the primary one
    #[arg(long, value_name = "USERID")]
    pub primary_userid: Option<OsString>,
    /// Add a subkey for this work
    #[arg(long, value_name = "USAGE")]
    pub add_subkey: Vec<SubkeyUsage>,
    /// When the new subkeys expire, or "never" [default: with the key]
    #[arg(long, value_name = "DATE", value_parser = expiry, requires = "add_subkey")]
    pub subkey_expires: Option<Expiry>,
    /// Revoke the subkey with this fingerprint
    #[arg(long, value_name = "FINGERPRINT")]
    pub revoke_subkey: Vec<String>,
    /// Why those subkeys are revoked [default: retired]
    #[arg(long, requires = "revoke_subkey")]
    pub reason: Option<RevocationReason>,
}

#[derive(Args)]
pub struct Inspect {
    /// Write JSON
    #[arg(long, conflicts_with = "hex")]
    pub json: bool,
    /// Check the keys as of this date [default: now]
    #[arg(long, value_name = "DATE", conflicts_with = "packets")]
    pub at: Option<Time>,
    /// Show the tree of packets
    #[arg(long)]
    pub packets: bool,
    /// With --packets, show each field and its bytes, except for secret keys
    #[arg(long, requires = "packets")]
    pub hex: bool,
    /// Files to read in place of standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub files: Vec<OsString>,
}

fn expiry(text: &str) -> Result<Expiry, String> {
    if text == "never" { Ok(Expiry::Never) } else { text.parse().map(Expiry::At) }
}

fn earliest(text: &str) -> Result<Time, String> {
    if text == "-" { Ok(Time::EARLIEST) } else { text.parse() }
}

fn latest(text: &str) -> Result<Bound, String> {
    match text {
        "now" => Ok(Bound(None)),
        "-" => Ok(Bound(Some(Time::LATEST))),
        date => date.parse().map(|time| Bound(Some(time))),
    }
}

fn limit(text: &str) -> Result<(Limit, u64), String> {
    let expected = || {
        format!(
            "expected NAME=VALUE, with a whole number and perhaps K, M or G, for one of {}",
            Limit::VARIANTS.iter().map(|limit| limit.name()).collect::<Vec<_>>().join(", ")
        )
    };
    let (name, value) = text.split_once('=').ok_or_else(expected)?;
    let limit = Limit::VARIANTS
        .iter()
        .copied()
        .find(|limit| limit.name().eq_ignore_ascii_case(&name.replace('-', "")))
        .ok_or_else(expected)?;
    let digits = value.trim_end_matches(char::is_alphabetic);
    let unit: u64 = match value[digits.len()..].trim_end_matches("iB") {
        "" => 1,
        "K" => 1 << 10,
        "M" => 1 << 20,
        "G" => 1 << 30,
        _ => return Err(expected()),
    };
    Ok((limit, digits.parse::<u64>().map_err(|_| expected())?.saturating_mul(unit)))
}
