// What the page and the service worker say to each other.
import type { EmbeddedMessage, Packet } from 'sop-wasm';

/** A stored key, without its secret. */
export interface KeySummary {
  fingerprint: string;
  name: string;
  algorithm: string;
  /** Absent for a secret key that cannot be read. */
  cert?: string;
  secret: boolean;
  /** How many of its secrets are under a password. Absent for none. */
  protection?: 'full' | 'partial';
  canEncrypt: boolean;
  canSign: boolean;
  /** Absent for a key in good order. */
  standing?: 'Expired' | 'Revoked' | 'Unfit';
  /** A sentence on what is wrong with it. */
  problem?: string;
}

/** What an import did to one key or certificate. */
export interface Imported extends Pick<KeySummary, 'fingerprint' | 'name'> {
  change: 'added' | 'updated' | 'revoked' | 'unchanged';
}

export interface ImportReport {
  keys: Imported[];
  /** About keys that were left out, and revocations that did nothing. */
  warnings: string[];
}

export type Action = 'encrypt' | 'sign' | 'decrypt' | 'verify' | 'inspect';

export interface Task {
  input: string | File;
  /** A detached signature over the input. */
  signature?: File;
  /** Fingerprints. Empty for nobody. */
  recipients: string[];
  signer: string;
  /** Where a file's output goes. */
  scratch: string;
}

/** `standing` is the key's today. It was in good order when it signed. */
export interface Signer extends Pick<KeySummary, 'name' | 'fingerprint' | 'standing'> {
  created: Date;
}

export interface PacketView extends Pick<Packet, 'tag' | 'depth' | 'summary' | 'length'> {
  /** `bytes` is a field's start, and is absent where the parser does not give it out. */
  fields: { name: string; length: number; bytes?: Uint8Array }[];
}

export interface Outcome {
  /** It has passed every check. */
  output?: string | Blob;
  /** For whom it was encrypted. */
  readers?: Pick<KeySummary, 'name' | 'fingerprint' | 'secret'>[];
  /** Whose signatures are good. Absent unless signatures were checked. */
  signers?: Signer[];
  /** The IDs that signatures claim, where no stored key has them. */
  strangers?: string[];
  packets?: PacketView[];
}

export interface MailField {
  name: 'From' | 'To' | 'Cc' | 'Date' | 'Subject';
  value: string;
  /** Whether a good signature covers it. */
  isSigned: boolean;
  /** Whether its sender kept it from all but the recipients. */
  isConfidential: boolean;
}

/** A mail, or one message that was embedded in a mail. */
export interface OpenedMail {
  encrypted: boolean;
  signers: Signer[];
  strangers: string[];
  /** Why a signature by a stored key does not count. */
  broken?: string;
  /** Whether the mail has one sender, whose address is a signer's. Absent for an embedded message without one. */
  isFromSigner?: boolean;
  /** Sentences on what is suspect about the sender. */
  warnings: string[];
  fields: MailField[];
  text: string;
  /** Never to be rendered. */
  html?: string;
  /** What a legacy display element at the start of `text` or `html` may repeat. */
  legacyFields?: string[];
  attachments: File[];
  /** Unopened and unchecked. */
  embedded: EmbeddedMessage[];
  embeddedIncomplete?: boolean;
  /** How text that is not UTF-8 was read. An outsider may have chosen it. */
  unsignedCharset?: string;
  /** All that was inside the OpenPGP layers, if that is MIME. */
  whole?: Blob;
}

/** Each request's argument and result. */
export interface Requests extends Record<Action, [Task, Outcome]> {
  openMail: [string | File, OpenedMail];
  openEmbedded: [EmbeddedMessage, OpenedMail];
  listKeys: [undefined, KeySummary[]];
  generateKey: [{ userId: string; profile: string; password: string }, string];
  importKey: [string | File, string];
  importKeyring: [string | File, ImportReport];
  removeKey: [string, undefined];
  unlockKey: [string, undefined];
  lockKey: [string, undefined];
  /** The only result that holds secret keys. The page saves it unread. */
  exportBackup: [undefined, Blob];
}

export interface PasswordQuestion {
  /** The locked key's name. Absent when the password is a message's. */
  name?: string;
  /** Set if it is one of that key's subkeys that is locked. */
  subkey?: { keyId: string; created: Date };
  attempt: number;
}

/** What the service worker sends during a request. */
export type Notice = { progress: number } | { ask: PasswordQuestion } | { result: unknown } | { error: string };

/** The page, as a running request sees it. */
export interface Caller {
  signal: AbortSignal;
  /** From 0 to 1. */
  report(progress: number): void;
  askPassword(question: PasswordQuestion): Promise<string | undefined>;
}
