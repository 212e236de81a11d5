//! The causes that an error can name. `docs/errors.md` explains each; none may be renamed or removed.

use serde::Serialize;

/// Why something was refused: finer than its code, and as stable. Later releases may add reasons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "ErrorReason"))]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    // The call itself.
    MissingArgument,
    UnknownSubcommand,
    UnknownOption,
    InvalidOption,
    IncompatibleOptions,
    IncompleteVerification,
    UnknownProfile,
    InvalidStack,
    LimitExceeded,

    // Files and descriptors.
    InputMissing,
    OutputExists,
    UnknownPrefix,
    AmbiguousFileName,
    BinaryToTerminal,
    IoError,

    // The host.
    ModuleUnavailable,
    WebassemblyUnavailable,
    NoSecureRandom,
    OutOfMemory,
    WorkerFailed,
    ExternalFailure,
    Disposed,
    InternalError,

    // What an input holds.
    EmptyInput,
    NotOpenpgp,
    ForeignKeyFormat,
    BinaryReadAsText,
    MalformedArmor,
    AmbiguousQuoting,
    MultipleMessages,
    CleartextHeader,
    CleartextReformatted,
    ExpectedKey,
    ExpectedCertificate,
    ExpectedSignatures,
    ExpectedMessage,
    MalformedPacket,
    MalformedMessage,
    MalformedSessionKey,
    NotUtf8,
    NotCanonicalText,
    UnreadablePassword,
    MalformedMail,
    MalformedAutocrypt,
    InvalidAddress,

    // Keys and certificates.
    KeyExpired,
    KeyRevoked,
    KeyNotYetValid,
    KeyUnbound,
    Sha1SelfSignature,
    MissingKeyFlags,
    WeakKey,
    WrongKeyUsage,
    KeyLocked,
    SecretMissing,
    SecretMismatch,
    UnsupportedAlgorithm,
    UnsupportedVersion,
    InvalidUserId,
    UserIdNotFound,
    UserIdNotCertified,
    SubkeyNotFound,
    InvalidHeldKey,
    HeldKeyUnmatched,
    HeldKeyFailed,
    SensitiveRevoker,

    // Encryption.
    NotEncrypted,
    NoIntegrityProtection,
    WrongKeyOrDamaged,
    EncryptedToSigningKey,
    LegacyCipher,

    // Signatures.
    NotSigned,
    UnknownSigner,
    BadSignature,
    MalformedSignature,
    WrongSignatureType,
    WeakHash,
    UnknownCritical,
    SignatureExpired,
    SignatureOutsideWindow,
    SignaturePredatesCertificate,
    NotIntendedRecipient,
}

/// Only `good` means that a signature counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum SignatureStatus {
    Good,
    MissingKey,
    UnboundKey,
    BadKey,
    NotAlive,
    Bad,
    Malformed,
}
