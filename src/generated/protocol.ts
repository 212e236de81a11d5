// Made from the Rust crate by `npm run generate`. Do not edit.

export const EXIT_CODES = {
  "UNSPECIFIED_FAILURE": 1,
  "NO_SIGNATURE": 3,
  "UNSUPPORTED_ASYMMETRIC_ALGO": 13,
  "CERT_CANNOT_ENCRYPT": 17,
  "MISSING_ARG": 19,
  "INCOMPLETE_VERIFICATION": 23,
  "CANNOT_DECRYPT": 29,
  "PASSWORD_NOT_HUMAN_READABLE": 31,
  "UNSUPPORTED_OPTION": 37,
  "BAD_DATA": 41,
  "EXPECTED_TEXT": 53,
  "OUTPUT_EXISTS": 59,
  "MISSING_INPUT": 61,
  "KEY_IS_PROTECTED": 67,
  "UNSUPPORTED_SUBCOMMAND": 69,
  "UNSUPPORTED_SPECIAL_PREFIX": 71,
  "AMBIGUOUS_INPUT": 73,
  "KEY_CANNOT_SIGN": 79,
  "INCOMPATIBLE_OPTIONS": 83,
  "UNSUPPORTED_PROFILE": 89,
  "NO_HARDWARE_KEY_FOUND": 97,
  "HARDWARE_KEY_FAILURE": 101,
  "PRIMARY_KEY_BAD": 103,
  "CERT_USERID_NO_MATCH": 107,
  "KEY_CANNOT_CERTIFY": 109,
} as const;

export const PLATFORM_OPERATIONS = {
  Offers: 0,
  Pause: 1,
  CbcEncrypt: 2,
  EncryptBlocks: 3,
  OcbSeal: 4,
  OcbOpen: 5,
  GcmSeal: 6,
  GcmOpen: 7,
  HashWhole: 8,
  HashStart: 9,
  HashUpdate: 10,
  HashCopy: 11,
  HashFinish: 12,
  RsaGenerate: 13,
  RsaPrivate: 14,
  RsaEncrypt: 15,
  RsaRecover: 16,
  IfTrapped: 17,
  PrivateStep: 18,
} as const;

export const PLATFORM_FD = 1073741824;
export const LIBRARY_FD = 1073741825;
export const OUTPUT_FD = 1;
export const SECOND_OUTPUT_FD = 3;
export const OUT_OF_MEMORY_EXIT = 120;
export const OVER_MEMORY_LIMIT_EXIT = 121;
export const DEFAULT_MEMORY_LIMIT = 1073741824;

export type AddSubkey = { usage: SubkeyUsage, expires?: Expiry, };

/**
 * Lets one kind of weak or irregular input in, for one call.
 */
export type Allow = "sha1-self-signatures" | "missing-key-flags" | "decrypt-with-signing-key" | "legacy-ciphers" | "weak-keys" | "renewed-keys" | "sha1-signatures" | "lapsed-keys";

/**
 * What an Autocrypt header says, besides its certificate. Anyone can have written it.
 */
export type AutocryptReport = {
/**
 * In lower case. The header counts only if this is the address in the mail's From field.
 */
address: string,
/**
 * Whether the header has `prefer-encrypt=mutual`.
 */
preferEncrypt: boolean, };

export type CallRequest = { settings: Settings, operation: Operation, };

/**
 * A certificate or key at one moment.
 */
export type CertInfo = { fingerprint: string,
/**
 * Bound by a valid self-signature and not revoked, the primary one first. The owner's claims, vouched for by nobody.
 */
userIds: Array<string>, revokedUserIds: Array<string>,
/**
 * Present without a valid self-signature, so anyone may have added them.
 */
unboundUserIds: Array<string>,
/**
 * Each of `userIds`, then each of `revokedUserIds`, in its parts.
 */
identities: Array<Identity>,
/**
 * `null` only if the certificate cannot be read at all; `problems` then says why.
 */
primaryKey: KeyInfo | null, subkeys: Array<KeyInfo>, created: Time,
/**
 * `null` for never.
 */
expires: Time | null, revoked: boolean, revocation: Revocation | null,
/**
 * Whether messages can be encrypted to it.
 */
canEncrypt: boolean,
/**
 * Whether it has a key whose signatures count. That key's secret need not be here.
 */
canSign: boolean,
/**
 * Whether it holds secrets, or stubs of them.
 */
secret: boolean,
/**
 * Why it cannot be used, or cannot do what it has a key for. Empty if all is well.
 */
problems: Array<Problem>,
/**
 * What does not count, but a person should know. Anyone may have added its cause.
 */
warnings: Array<CertWarning>, };

/**
 * Something about a certificate that bears on no verdict.
 */
export type CertWarning = { reason: WarningReason, message: string, };

export type CertifyUserId = { certs: Array<Input>, keys: Array<Input>, userIds: Array<string>, keyPasswords: InputsOrCallback, requireSelfSig: boolean, armor: boolean, };

export type ChangeKeyPassword = { keys: Array<Input>, oldKeyPasswords: InputsOrCallback, newKeyPassword?: Input, armor: boolean, };

export type CreateCert = { userIds: Array<string>, primary: HeldKeyOffer, subkeys: Array<HeldKeyOffer>, profile?: string, expires?: Expiry, armor: boolean, };

/**
 * When a signature must have been made. Both bounds are inclusive.
 */
export type DateWindow = { notBefore?: Time,
/**
 * The default is the current time, with some allowance for the signer's clock.
 */
notAfter?: Time, };

export type Decrypt = { ciphertext: Input, secrets: Secrets, verifyWith: InputsOrCallback, window: DateWindow, requireSignature: boolean, returnSessionKey: boolean, holdBack?: number, };

/**
 * What decrypting a message found, besides its data.
 */
export type DecryptReport = {
/**
 * With `returnSessionKey`: the cipher's number, a colon and the key in hex.
 */
sessionKey?: string,
/**
 * The good signatures.
 */
verifications: Array<Verification>,
/**
 * The sender's unsigned claims about the data.
 */
literal: Literal,
/**
 * From the outside in, with what became of each signature.
 */
layers: Array<MessageLayer>, };

export type EditKey = { keys: Array<Input>, keyPasswords: InputsOrCallback, expires?: Expiry, addUserIds: Array<string>, revokeUserIds: Array<string>, primaryUserId?: string, addSubkeys: Array<AddSubkey>, revokeSubkeys: Array<RevokeSubkey>, armor: boolean, };

/**
 * What the mail claims of an embedded message.
 */
export type EmbeddedFacts = { kind: EmbeddedKind, format: EmbeddedFormat,
/**
 * As the mail spells it. Never use it as a path.
 */
filename?: string,
/**
 * For its text, should that not be UTF-8. No signature covers this label.
 */
charset?: string, };

/**
 * `mime` goes to `openMail`. `openpgp` goes to `decrypt` or `inlineVerify`.
 */
export type EmbeddedFormat = "openpgp" | "mime";

export type EmbeddedKind = "encrypted" | "signed";

export type Encrypt = { data: Input, encryption: EncryptionOptions,
/**
 * With no keys, only its mode counts.
 */
signing: SigningOptions,
/**
 * The recipients' and the signers' alike.
 */
subkeys: Array<string>, compress?: string, pad: boolean, crlf: boolean, literal: LiteralRequest, returnSessionKey: boolean, armor: boolean, };

export type Encrypted = { sessionKey?: string, };

export type EncryptionOptions = { certs: Array<Input>, passwords: Array<Input>, profile?: string, purpose?: Purpose, hideRecipients: boolean, sessionKey?: Input, cipher?: string, aead?: string, };

/**
 * The draft's name for a failure.
 */
export type ErrorCode = "UNSPECIFIED_FAILURE" | "NO_SIGNATURE" | "UNSUPPORTED_ASYMMETRIC_ALGO" | "CERT_CANNOT_ENCRYPT" | "MISSING_ARG" | "INCOMPLETE_VERIFICATION" | "CANNOT_DECRYPT" | "PASSWORD_NOT_HUMAN_READABLE" | "UNSUPPORTED_OPTION" | "BAD_DATA" | "EXPECTED_TEXT" | "OUTPUT_EXISTS" | "MISSING_INPUT" | "KEY_IS_PROTECTED" | "UNSUPPORTED_SUBCOMMAND" | "UNSUPPORTED_SPECIAL_PREFIX" | "AMBIGUOUS_INPUT" | "KEY_CANNOT_SIGN" | "INCOMPATIBLE_OPTIONS" | "UNSUPPORTED_PROFILE" | "NO_HARDWARE_KEY_FOUND" | "HARDWARE_KEY_FAILURE" | "PRIMARY_KEY_BAD" | "CERT_USERID_NO_MATCH" | "KEY_CANNOT_CERTIFY";

/**
 * Why something was refused: finer than its code, and as stable. Later releases may add reasons.
 */
export type ErrorReason = "missing-argument" | "unknown-subcommand" | "unknown-option" | "invalid-option" | "incompatible-options" | "incomplete-verification" | "unknown-profile" | "invalid-stack" | "limit-exceeded" | "input-missing" | "output-exists" | "unknown-prefix" | "ambiguous-file-name" | "binary-to-terminal" | "io-error" | "module-unavailable" | "webassembly-unavailable" | "no-secure-random" | "out-of-memory" | "worker-failed" | "external-failure" | "disposed" | "internal-error" | "empty-input" | "not-openpgp" | "foreign-key-format" | "binary-read-as-text" | "malformed-armor" | "ambiguous-quoting" | "multiple-messages" | "cleartext-header" | "cleartext-reformatted" | "expected-key" | "expected-certificate" | "expected-signatures" | "expected-message" | "malformed-packet" | "malformed-message" | "malformed-session-key" | "not-utf8" | "not-canonical-text" | "unreadable-password" | "malformed-mail" | "malformed-autocrypt" | "invalid-address" | "key-expired" | "key-revoked" | "key-not-yet-valid" | "key-unbound" | "sha1-self-signature" | "missing-key-flags" | "weak-key" | "wrong-key-usage" | "key-locked" | "secret-missing" | "secret-mismatch" | "unsupported-algorithm" | "unsupported-version" | "invalid-user-id" | "user-id-not-found" | "user-id-not-certified" | "subkey-not-found" | "invalid-held-key" | "held-key-unmatched" | "held-key-failed" | "sensitive-revoker" | "not-encrypted" | "no-integrity-protection" | "wrong-key-or-damaged" | "encrypted-to-signing-key" | "legacy-cipher" | "not-signed" | "unknown-signer" | "bad-signature" | "malformed-signature" | "wrong-signature-type" | "weak-hash" | "unknown-critical" | "signature-expired" | "signature-outside-window" | "signature-predates-certificate" | "not-intended-recipient";

export type Expiry = "never" | { "at": Time };

export type ExtractCert = { keys: Array<Input>, armor: boolean, };

/**
 * What went wrong, where, and what to do about it.
 */
export type Failure = { message: string,
/**
 * What became of each signature, when none was good.
 */
signatures?: Array<SignatureOutcome>, code: ErrorCode, reason: ErrorReason,
/**
 * The input at fault.
 */
label?: string,
/**
 * The key at fault.
 */
fingerprint?: string,
/**
 * The name of the limit that was passed.
 */
limit?: string,
/**
 * Where a packet stream broke.
 */
offset?: number,
/**
 * What to add to `allow` for the input to be let in.
 */
switches?: Array<Allow>,
/**
 * Whom a message that did not open is addressed to.
 */
recipients?: Array<string>,
/**
 * Whether a password was tried on a key that stays locked.
 */
passwordTried?: boolean, };

export type GenerateKey = { userIds: Array<string>, profile?: string, algorithm?: KeyAlgorithm, keyPassword?: Input, signingOnly: boolean, primarySigns: boolean, expires?: Expiry, armor: boolean, };

/**
 * A held key as the caller gives it, before it has a place in a certificate.
 */
export type HeldKeyOffer = { channel: KeyChannel, spki: Array<number>, hasSign: boolean, hasDecrypt: boolean, hasAgree: boolean, };

/**
 * Bytes in JSON. The field's name lets the TypeScript side turn them into a `Uint8Array`.
 */
export type Hex = Uint8Array;

/**
 * A User ID that the key's owner has signed or revoked. It is the owner's claim, vouched for by nobody.
 */
export type Identity = { userId: string,
/**
 * Each part is `null` if it is absent, and all are if the User ID is not of the usual form.
 */
name: string | null, email: string | null, comment: string | null, primary: boolean, revoked: boolean,
/**
 * Those of its self-signature.
 */
notations: Array<NotationInfo>,
/**
 * The fingerprints or key IDs that other people's certifications claim as their issuers. None has been checked.
 */
certifications: Array<string>, };

export type InlineAttach = { data: Input, signatures: Array<Input>, armor: boolean, };

export type InlineDetach = { message: Input, armor: boolean, };

/**
 * `clearsigned` is text that stays readable, with the signatures after it.
 */
export type InlineMode = "binary" | "text" | "clearsigned";

export type InlineSign = { data: Input, signing: SigningOptions, subkeys: Array<string>, mode?: InlineMode, crlf: boolean, armor: boolean, };

export type InlineVerify = { message: Input, certs: InputsOrCallback, window: DateWindow, };

/**
 * A stream, with the name that errors and `signers` know it by.
 */
export type Input = { fd: number, label: string, loaded?: Array<LoadedKeyHandle>, part?: string, };

export type InputHandle = { fd: number, label: string, loaded?: Array<LoadedKeyHandle>, part?: string, };

export type InputsOrCallback = { given: Array<InputHandle>, callback?: number, };

export type InputsOrCallbackHandle = { given: Array<InputHandle>, callback?: number, };

export type InspectCerts = { certs: Array<Input>, at?: Time, };

export type InspectMessage = { message: Input, };

/**
 * The kind of a new key. Each curve's subkey for encryption is on the curve that goes with it.
 */
export type KeyAlgorithm = "rsa2048" | "rsa3072" | "rsa4096" | "nistp256" | "nistp384" | "nistp521" | "ed25519" | "ed448";

/**
 * A descriptor that stands for one key.
 */
export type KeyChannel = { fd: number, label: string, };

/**
 * What a key packet says by itself.
 */
export type KeyFacts = { fingerprint: string, keyId: string, version: number, algorithm: string, curve: string | null, bits: number | null, created: Time,
/**
 * `null` in a certificate.
 */
secret: SecretState | null, };

/**
 * A primary key or a subkey at one moment.
 */
export type KeyInfo = { usage: Array<KeyUsage>,
/**
 * `null` for never. A subkey expires with its primary key at the latest.
 */
expires: Time | null, revoked: boolean, revocation: Revocation | null,
/**
 * Why it cannot be used. Empty if it can.
 */
problems: Array<Problem>, fingerprint: string, keyId: string, version: number, algorithm: string, curve: string | null, bits: number | null, created: Time,
/**
 * `null` in a certificate.
 */
secret: SecretState | null, };

/**
 * What the host is asked about one key. It answers with bytes, and with none if it cannot.
 */
export type KeyRequest = "secret" | "exported" | "password" | { "sign": string } | { "signData": string } | "decrypt" | "agree";

/**
 * What a key is meant for.
 */
export type KeyUsage = "certify" | "sign" | "encrypt-communications" | "encrypt-storage" | "authenticate";

export type LayerRequest = { "encrypt": [EncryptionOptions, Array<string>] } | "pad" | { "compress": string | null } | { "sign": [SigningOptions, SignatureForm | null, Array<string>] };

/**
 * Bounds on what one call may spend. Passing one fails with the reason `limit-exceeded`.
 */
export type Limits = {
/**
 * Bytes held in memory: a collected result, a keyring and its parsing, or a message awaiting its check. Default: 1 GiB.
 */
memory?: number,
/**
 * Bytes out for each byte in, over all layers of compression, once past 1 GiB of output. Default: 2,000.
 */
expansion?: number,
/**
 * Bytes in a cleartext-signed message. Default: 256 MiB.
 */
cleartext?: number,
/**
 * Bytes of memory for one Argon2 derivation. Default: 1 GiB.
 */
argon2Memory?: number,
/**
 * Passes times bytes of memory, summed over the call's Argon2 derivations. Default: 4 GiB.
 */
argon2Work?: number,
/**
 * Password derivations tried for one message. Default: 64.
 */
derivations?: number,
/**
 * Recipients and password slots on one message. Default: 10,000.
 */
recipients?: number,
/**
 * Signatures on one message. Default: 10,000.
 */
signatures?: number,
/**
 * Times that the data is hashed for its signatures, once past 32 MiB of hashing in all. Default: 32.
 */
hashing?: number, };

/**
 * What a message says about its data. **No signature covers any of it**: never use `filename` as a path.
 */
export type Literal = { format: LiteralFormat, filename: string | null, date: Time | null, };

/**
 * How the sender labelled the data. `text` is of no stated encoding; `other` is only ever read.
 */
export type LiteralFormat = "binary" | "utf8" | "text" | "other";

export type LiteralRequest = { format?: LiteralFormat, filename?: string, date?: Time, };

export type LoadCerts = { certs: Array<Input>, };

export type LoadKeys = { keys: Array<Input>, keyPasswords: InputsOrCallback, held: Array<HeldKeyOffer>, };

/**
 * A key in an input from `loadKeys`, which is ready for use whatever its packet says.
 */
export type LoadedKeyHandle = { fingerprint: string,
/**
 * The fingerprint of the certificate that its secret came in. Any other may have a copy of its public half.
 */
certificate: string, channel: KeyChannel,
/**
 * Whether the secret is the caller's, so that no step can be done in the module.
 */
isHeld: boolean, };

/**
 * One certificate, with all its copies and revocations merged.
 */
export type LoadedPart = { fingerprint: string, labels: Array<string>,
/**
 * None if it cannot be read.
 */
keyIds: Array<string>, cert: [number, number],
/**
 * With its secrets, each as locked as it was.
 */
key: [number, number], ready: Array<ReadyKey>, };

export type MailReply = { report: MailReport,
/**
 * Each with the place of its data in the second output.
 */
embedded: Array<[EmbeddedFacts, [number, number]]>, };

/**
 * What opening a mail found, besides its payload.
 */
export type MailReport = {
/**
 * Whether the whole payload was encrypted.
 */
encrypted: boolean,
/**
 * The good signatures. Each covers the whole payload.
 */
verifications: Array<Verification>,
/**
 * From the outside in, with what became of each signature. One that stands outside encryption is left out.
 */
layers: Array<MessageLayer>,
/**
 * With `returnSessionKey`, if the mail was encrypted: the cipher's number, a colon and the key in hex.
 */
sessionKey?: string,
/**
 * The character set in the payload's header, if inline text was not UTF-8. An outsider may have chosen it.
 */
unsignedCharset?: string,
/**
 * Set if the search for `embedded` stopped at a limit, so that there may be more.
 */
embeddedIncomplete?: boolean, };

/**
 * Where one field lies in its packet.
 */
export type MapField = { name: string,
/**
 * From the packet's first byte.
 */
offset: number, length: number, };

export type MergeCerts = { certs: Array<Input>, updates: Array<Input>, armor: boolean, };

export type MergeKeys = { keys: Array<Input>, updates: Array<Input>, armor: boolean, };

/**
 * What a message or a detached signature shows without a key. All of it is claimed, and none of it verified.
 */
export type MessageInfo = { encrypted: boolean,
/**
 * The key IDs or fingerprints that it is encrypted to. A hidden recipient's is all zeros.
 */
recipients: Array<string>,
/**
 * One for each password that opens it.
 */
passwords: Array<PasswordInfo>,
/**
 * The key IDs or fingerprints of its signers. Those inside encryption do not show.
 */
signers: Array<string>,
/**
 * `null` unless the container names it, which SEIPDv1 does not.
 */
cipher: string | null, aead: string | null, };

/**
 * One layer of a message.
 */
export type MessageLayer = { "type": "encrypt", cipher: string,
/**
 * `null` under SEIPDv1.
 */
aead: string | null, } | { "type": "compress", algorithm: string, } | { "type": "sign",
/**
 * 0 for signatures over the data; 1 and up for notarizations, which cover the signatures below them too.
 */
level: number, signatures: Array<SignatureOutcome>, };

/**
 * What reading a message found, besides its data.
 */
export type MessageReport = {
/**
 * The good signatures.
 */
verifications: Array<Verification>,
/**
 * The sender's unsigned claims about the data.
 */
literal: Literal,
/**
 * From the outside in, with what became of each signature.
 */
layers: Array<MessageLayer>, };

export type MinimizeCerts = { certs: Array<Input>,
/**
 * If absent, all.
 */
userIds?: Array<string>, armor: boolean, };

/**
 * A name and value in a signature.
 */
export type NotationInfo = { name: string,
/**
 * The text, or hex if it is not human-readable.
 */
value: string, humanReadable: boolean, };

export type NotationRequest = { name: string, value: Input, humanReadable: boolean, critical: boolean, };

/**
 * What the module tells the host. Each is one write.
 */
export type Notice = { "ask": { callback: number, question: Question, } } | { "done": unknown } | { "failed": Failure };

export type Operation = "version" | { "listProfiles": string } | { "generateKey": GenerateKey } | { "extractCert": ExtractCert } | { "changeKeyPassword": ChangeKeyPassword } | { "revokeKey": RevokeKey } | { "updateKey": UpdateKey } | { "editKey": EditKey } | { "mergeCerts": MergeCerts } | { "mergeKeys": MergeKeys } | { "splitCerts": SplitCerts } | { "minimizeCerts": MinimizeCerts } | { "createCert": CreateCert } | { "loadKeys": LoadKeys } | { "loadCerts": LoadCerts } | { "certifyUserId": CertifyUserId } | { "validateUserId": ValidateUserId } | { "sign": Sign } | { "verify": Verify } | { "encrypt": Encrypt } | { "decrypt": Decrypt } | { "inlineSign": InlineSign } | { "inlineVerify": InlineVerify } | { "inlineDetach": InlineDetach } | { "inlineAttach": InlineAttach } | { "rearmor": Rearmor } | { "writeMessage": WriteMessage } | { "inspectCerts": InspectCerts } | { "inspectMessage": InspectMessage } | { "parsePackets": ParsePackets } | { "openMail": Decrypt } | { "protectMail": ProtectMail } | { "writeAutocrypt": WriteAutocrypt } | { "readAutocrypt": Input } | { "wkdUrls": string };

/**
 * A packet and its place.
 */
export type PacketInfo = {
/**
 * The tag's number in RFC 9580.
 */
tagNumber: number,
/**
 * 0 at the top level.
 */
depth: number,
/**
 * Its index at each level, from the top down.
 */
path: Array<number>,
/**
 * From the start of the packets, once dearmored; or, in a container, from the start of its decoded content.
 */
offset: number, headerLength: number,
/**
 * With the header. `null` for an opened container that does not state it, except in a `PacketPile`.
 */
length: number | null,
/**
 * It comes from encrypted data whose integrity is not yet checked: act on it only once the walk has ended.
 */
unauthenticated: boolean,
/**
 * One line that is safe to print.
 */
summary: string,
/**
 * With `map`: the fields, which cover the packet without gap or overlap.
 */
map?: Array<MapField>, } & ({ "tag": "pkesk" } & RecipientInfo | { "tag": "skesk" } & PasswordInfo | { "tag": "one-pass-signature", version: number, signatureType: string, algorithm: string, hash: string, issuer: string, last: boolean, } | { "tag": "signature" } & SignatureFields | { "tag": "public-key" } & KeyFacts | { "tag": "public-subkey" } & KeyFacts | { "tag": "secret-key" } & KeyFacts | { "tag": "secret-subkey" } & KeyFacts | { "tag": "user-id", userId: string, } | { "tag": "user-attribute" } | { "tag": "compressed-data", algorithm: string, } | { "tag": "literal" } & Literal | { "tag": "seipd", version: number, cipher: string | null, aead: string | null, chunkSize: number | null, } | { "tag": "ocb", cipher: string, aead: string, chunkSize: number, } | { "tag": "sed" } | { "tag": "mdc" } | { "tag": "marker" } | { "tag": "padding" } | { "tag": "trust" } | { "tag": "unknown", error: string, });

export type PacketRecord = { "packet": { info: PacketInfo, hasBody: boolean, } } | { "close": { depth: number, length: number, } };

export type ParsePackets = { source: Input, secrets: Secrets, map: boolean, bodies: boolean, showSecrets: boolean,
/**
 * Whether the input must be armored, or must not be. If absent, either will do.
 */
dearmor?: boolean, maxRecursionDepth?: number, maxPacketSize?: number,
/**
 * Also check the grammar, and give back the packets' bytes.
 */
pile: boolean, };

export type Parsed = { isMessage: boolean, };

/**
 * A session key encrypted with a password.
 */
export type PasswordInfo = { version: number, cipher: string,
/**
 * `argon2`, `iterated`, `salted`, `simple` or `unknown`.
 */
derivation: string, };

/**
 * Which password is wanted.
 */
export type PasswordRequest = {
/**
 * The certificate whose key is locked. Absent when the password is a message's.
 */
fingerprint?: string,
/**
 * The locked key itself, which may be a subkey.
 */
key?: string,
/**
 * 1 at first, and one more after each wrong answer.
 */
attempt: number, };

/**
 * Why a key cannot be used.
 */
export type Problem = { reason: ErrorReason, message: string,
/**
 * The key at fault, which may be a subkey.
 */
fingerprint: string,
/**
 * What to add to `allow` for the key to be used.
 */
switches?: Array<Allow>, };

/**
 * A set of choices that an operation's `profile` option can name.
 */
export type Profile = { name: string, description: string,
/**
 * Other names for it.
 */
aliases: Array<string>, };

export type ProtectMail = { mail: Input, certs?: Array<Input>, signWith?: Array<Input>, keyPasswords: InputsOrCallback, hideRecipients: boolean, };

/**
 * Which of a certificate's encryption keys to use.
 */
export type Purpose = "storage" | "communications" | "any";

/**
 * What a callback is asked. Key IDs and fingerprints are upper-case hex.
 */
export type Question = Array<string> | PasswordRequest | SessionKeyRequest;

export type ReadyKey = { fingerprint: string, secret: [number, number], exported: [number, number], password: [number, number], } | { fingerprint: string, fd: number, };

export type Rearmor = { data: Input,
/**
 * Whether the output is armored: all that the two operations differ in.
 */
armor: boolean, armorHeaders: Array<[string, string]>, };

/**
 * Whether a good signature was meant for this reader. `unknown`: it names its recipients, but the message was not
 * opened with a key, so it may have been forwarded.
 */
export type RecipientCheck = "confirmed" | "none-named" | "unknown";

/**
 * A session key encrypted to a public key.
 */
export type RecipientInfo = { version: number,
/**
 * A key ID or a fingerprint. `null` for a hidden recipient.
 */
recipient: string | null, algorithm: string, };

/**
 * A revocation by the key's owner.
 */
export type Revocation = { reason: RevocationReason,
/**
 * Whether signatures made before it are void too.
 */
hard: boolean,
/**
 * The owner's own words.
 */
message: string, created: Time | null, };

/**
 * `superseded` and `retired` are soft: earlier signatures stay good. The others are hard, and void them all.
 */
export type RevocationReason = "unspecified" | "compromised" | "superseded" | "retired";

export type RevokeKey = { keys: Array<Input>, keyPasswords: InputsOrCallback, reason?: RevocationReason, message?: string, standalone: boolean, armor: boolean, };

export type RevokeSubkey = { fingerprint: string, reason?: RevocationReason, };

/**
 * A `stub` stands for a secret that is kept elsewhere, such as offline or on a card.
 */
export type SecretState = "unlocked" | "locked" | "stub";

/**
 * Everything that might open a message.
 */
export type Secrets = { keys: InputsOrCallback, keyPasswords: InputsOrCallback, passwords: InputsOrCallback, sessionKeys: InputsOrCallback, };

/**
 * Which message's session key is wanted.
 */
export type SessionKeyRequest = {
/**
 * The same each time this message is read: a digest of its encrypted session keys. Use it as the cache's key.
 */
id: string,
/**
 * The recipients' key IDs or fingerprints. A hidden one is all zeros.
 */
recipients: Array<string>, };

export type Settings = { now?: Time, allow: Array<Allow>, knownNotations: Array<string>, limits: Limits,
/**
 * The host keeps the output to itself until the call has succeeded, so nothing need be withheld here.
 */
collected: boolean, };

export type Sign = { data: Input, signing: SigningOptions, subkeys: Array<string>, micalg: boolean, armor: boolean, };

/**
 * What a signature packet claims.
 */
export type SignatureFields = { version: number, signatureType: string, algorithm: string, hash: string, issuer: string | null, created: Time | null, expires: Time | null, usage: Array<KeyUsage> | null, intendedRecipients: Array<string>, notations: Array<NotationInfo>, subpackets: Array<SubpacketInfo>, };

/**
 * Where signatures go: around the data, in place of it, or after it as readable text.
 */
export type SignatureForm = "inline" | "detached" | "cleartext";

/**
 * What a signature covers: the exact bytes, or text whose line ends may change.
 */
export type SignatureMode = "binary" | "text";

/**
 * What became of one signature.
 */
export type SignatureOutcome = { status: SignatureStatus,
/**
 * The key ID or fingerprint that the signature claims. It proves nothing.
 */
issuer?: string,
/**
 * The time that the signature claims, whether it is good or not.
 */
created?: Time,
/**
 * Present only if it is good, like `intendedRecipient` and `notations`.
 */
verification?: Verification, intendedRecipient?: RecipientCheck, notations?: Array<NotationInfo>,
/**
 * Present only if it is not good, like `message`.
 */
reason?: ErrorReason, message?: string,
/**
 * What to add to `allow` for it to count.
 */
switches?: Array<Allow>, };

/**
 * Only `good` means that a signature counts.
 */
export type SignatureStatus = "good" | "missing-key" | "unbound-key" | "bad-key" | "not-alive" | "bad" | "malformed";

export type Signed = { micalg?: string, };

export type SigningOptions = { keys: Array<Input>, keyPasswords: InputsOrCallback, mode?: SignatureMode, hash?: string, created?: Time, notations: Array<NotationRequest>,
/**
 * If absent, those of an enclosing encryption, unless they are hidden.
 */
intendedRecipients?: Array<Input>, };

export type SplitCerts = { certs: Array<Input>, armor: boolean, };

export type SplitPart = { fingerprint: string, secret: boolean, span: [number, number], };

/**
 * What a new subkey is for.
 */
export type SubkeyUsage = "sign" | "encrypt";

/**
 * One of a signature's subpackets.
 */
export type SubpacketInfo = {
/**
 * Its number in RFC 9580.
 */
tag: number, critical: boolean,
/**
 * Whether the signature covers it.
 */
hashed: boolean,
/**
 * Its bytes, without its length and its tag.
 */
value: Hex, };

/**
 * Whole seconds since 1970. The field's name lets the TypeScript side turn it into a `Date` wherever it stands.
 */
export type Time = Date;

export type UpdateKey = { keys: Array<Input>, keyPasswords: InputsOrCallback, signingOnly: boolean, noAddedCapabilities: boolean,
/**
 * Has no effect: we neither make nor recognise replacement keys.
 */
revokeDeprecatedKeys: boolean, mergeCerts: Array<Input>, armor: boolean, };

export type ValidateUserId = { certs: Array<Input>, userId: string, authorities: Array<Input>, addrSpecOnly: boolean, at?: Time, };

/**
 * A good signature.
 */
export type Verification = {
/**
 * When the signer says that it was made.
 */
created: Time,
/**
 * The fingerprint of the key that made it, often a subkey.
 */
signingKey: string,
/**
 * The fingerprint of that key's certificate.
 */
primaryKey: string, mode: SignatureMode,
/**
 * The labels of the inputs that hold that certificate.
 */
signers: Array<string>, };

export type Verify = { data: Input, signatures: Array<Input>, certs: InputsOrCallback, window: DateWindow, };

/**
 * What `verify` found.
 */
export type VerifyResult = {
/**
 * The good signatures: at least one.
 */
verifications: Array<Verification>,
/**
 * One layer, with what became of each signature. Another implementation of `Sop` need not give it.
 */
layers?: Array<MessageLayer>, };

/**
 * What this implementation is.
 */
export type Version = { name: string, version: string,
/**
 * The OpenPGP toolkit, and its version.
 */
backend: string,
/**
 * Several lines, for a bug report.
 */
extended: string,
/**
 * The draft that is implemented in full.
 */
sopSpec: string,
/**
 * The version of the verification-only subset.
 */
sopv: string, };

/**
 * `unchecked-revocation` is one that we cannot check, or one by a designated revoker. Later releases may add reasons.
 */
export type WarningReason = "unchecked-revocation";

/**
 * Where a Web Key Directory would have the certificates of an address.
 */
export type WkdUrls = {
/**
 * Try this one first.
 */
advanced: string,
/**
 * Use this one only if the host of the other does not exist.
 */
direct: string, };

export type WriteAutocrypt = { cert: Array<Input>, address: string, preferEncrypt: boolean, };

export type WriteMessage = { data: Input, layers: Array<LayerRequest>, literal: LiteralRequest, crlf: boolean, armor: boolean, armorHeaders: Array<[string, string]>, };
