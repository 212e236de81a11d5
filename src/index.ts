// The public API. Whatever is exported here must keep working.
export { SopError } from './error.js';
export type {
  Allow,
  CertInfo,
  CertWarning,
  DecryptReport,
  ErrorCode,
  ErrorReason,
  Identity,
  KeyAlgorithm,
  KeyInfo,
  KeyUsage,
  Limits,
  Literal,
  MapField,
  MessageInfo,
  MessageLayer,
  MessageReport,
  NotationInfo,
  PasswordInfo,
  PasswordRequest,
  Problem,
  Profile,
  RecipientCheck,
  Revocation,
  RevocationReason,
  SecretState,
  SessionKeyRequest,
  SignatureMode,
  SignatureOutcome,
  SignatureStatus,
  Verification,
  VerifyResult,
  Version,
  WkdUrls,
} from './generated/protocol.js';
export type { HeldKey } from './keys/held.js';
export { armor, armorStream, dearmor, dearmorStream } from './operations/armor.js';
export { type Autocrypt, type AutocryptOptions, autocryptHeader, readAutocryptHeader } from './operations/autocrypt.js';
export { type CertifyUserIdOptions, certifyUserId } from './operations/certify-user-id.js';
export { type ChangeKeyPasswordOptions, changeKeyPassword } from './operations/change-key-password.js';
export { type CreateCertOptions, createCert } from './operations/create-cert.js';
export { type DecryptOptions, type DecryptResult, decrypt, decryptStream } from './operations/decrypt.js';
export { type EditKeyOptions, editKey, type NewSubkey, type SubkeyRevocation } from './operations/edit-key.js';
export { type EncryptOptions, type EncryptResult, encrypt, encryptStream } from './operations/encrypt.js';
export { extractCert } from './operations/extract-cert.js';
export { type GenerateKeyOptions, generateKey } from './operations/generate-key.js';
export { init } from './operations/init.js';
export { type InlineAttachOptions, inlineAttach } from './operations/inline-attach.js';
export { type InlineDetachResult, inlineDetach } from './operations/inline-detach.js';
export { type InlineSignOptions, inlineSign, inlineSignStream } from './operations/inline-sign.js';
export {
  type InlineVerifyOptions,
  type InlineVerifyResult,
  inlineVerify,
  inlineVerifyStream,
} from './operations/inline-verify.js';
export { type InspectCertsOptions, inspectCerts } from './operations/inspect-certs.js';
export { inspectMessage } from './operations/inspect-message.js';
export { listProfiles } from './operations/list-profiles.js';
export { type LoadKeysOptions, loadCerts, loadKeys } from './operations/load.js';
export { type MergeCertsOptions, mergeCerts } from './operations/merge-certs.js';
export { type MergeKeysOptions, mergeKeys } from './operations/merge-keys.js';
export { type MinimizeCertsOptions, minimizeCerts } from './operations/minimize-certs.js';
export { type EmbeddedMessage, type OpenMailResult, openMail } from './operations/open-mail.js';
export { type Packet, type PacketOptions, parsePackets } from './operations/parse-packets.js';
export { type ProtectMailOptions, protectMail } from './operations/protect-mail.js';
export { type PacketNode, type PacketPile, type PileMessage, readPacketPile } from './operations/read-packet-pile.js';
export { type RevokeKeyOptions, revokeKey } from './operations/revoke-key.js';
export type { LiteralOptions, Notation } from './operations/shared.js';
export { type SignOptions, type SignResult, sign } from './operations/sign.js';
export { type SplitCert, type SplitCertsOptions, splitCerts } from './operations/split-certs.js';
export { type UpdateKeyOptions, updateKey } from './operations/update-key.js';
export { type ValidateUserIdOptions, validateUserId } from './operations/validate-user-id.js';
export { type VerifyOptions, verify } from './operations/verify.js';
export { version } from './operations/version.js';
export { wkdUrls } from './operations/wkd-urls.js';
export {
  type CompressLayer,
  type EncryptLayer,
  type Layer,
  type PadLayer,
  type SignLayer,
  type WriteMessageOptions,
  writeMessage,
} from './operations/write-message.js';
export type { Sop } from './sop.js';
export type {
  CallOptions,
  CertSource,
  KeySource,
  Labelled,
  LoadedCerts,
  LoadedKeys,
  Lookup,
  Many,
  ModuleSource,
  OutputOptions,
  Password,
  Passwords,
  Progress,
  SessionKeys,
  Sink,
  Source,
  StreamPair,
  UserId,
} from './types.js';
