// Turns a request into a SOP command line.
import { unknownOption } from '../error.js';
import type {
  CallRequest,
  DateWindow,
  InputHandle,
  InputsOrCallbackHandle,
  Operation,
  SigningOptions,
} from '../generated/protocol.js';

/** The files that a subcommand can write besides its standard output. */
export type SideOutput = 'micalg' | 'session-key' | 'verifications' | 'signatures';

export interface Plan {
  /** A handle stands for a file with its content. */
  args: (string | [option: string, file: InputHandle, isSecret: boolean])[];
  stdin: InputHandle[];
  outputs: SideOutput[];
  /** Whether the output counts only if there is a good signature. */
  needsSignature?: boolean;
}

export type Requests = {
  [Name in Extract<Operation, object> extends infer O ? (O extends object ? keyof O : never) : never]: Extract<
    Operation,
    Record<Name, unknown>
  >[Name];
};

function refuse(options: Record<string, unknown>): [] {
  const given = Object.keys(options).find((name) => options[name]);
  if (given) throw unknownOption(`the SOP command line has nothing for "${given}"`);
  return [];
}

const flag = (name: string, isSet: unknown) => (isSet ? [`--${name}`] : []);
const option = (name: string, value: string | undefined) => (value === undefined ? [] : [`--${name}=${value}`]);
const date = (name: string, value: Date | undefined) => option(name, value?.toISOString().replace('.000', ''));
const armor = (isArmored: boolean) => flag('no-armor', !isArmored);
const present = (handle: InputHandle | undefined) => (handle ? [handle] : []);
const wanted = (output: SideOutput, isWanted: boolean) => (isWanted ? [output] : []);

function files(name: string, inputs: InputHandle[] | InputsOrCallbackHandle, isSecret = true): Plan['args'] {
  if (!Array.isArray(inputs)) refuse({ 'a callback': inputs.callback !== undefined });
  return (Array.isArray(inputs) ? inputs : inputs.given).map((input) => [name && `--${name}=`, input, isSecret]);
}

/** Certificates and signatures, of which there may be more than a process has descriptors. */
const publicFiles = (name: string, inputs: InputHandle[] | InputsOrCallbackHandle) => files(name, inputs, false);

function dates(prefix: string, { notBefore, notAfter }: DateWindow): string[] {
  return [...date(`${prefix}not-before`, notBefore), ...date(`${prefix}not-after`, notAfter)];
}

function signing(
  keysOption: string,
  { keys, keyPasswords, mode, hash, notations }: SigningOptions,
  subkeys: string[],
): Plan['args'] {
  refuse({ notations: notations.length, hash: hash !== undefined, subkeys: subkeys.length });
  return [...option('as', mode), ...files('with-key-password', keyPasswords), ...files(keysOption, keys)];
}

/** Free text must not be taken for an option. Not every program knows `--`, so it is used only when it is needed. */
const operands = (texts: string[]) => (texts.some((text) => text.startsWith('-')) ? ['--', ...texts] : texts);

function plan(subcommand: string, stdin: InputHandle[], ...args: Plan['args'][]): Plan {
  return { args: [subcommand, ...args.flat()], stdin, outputs: [] };
}

const PLANNERS: { [Name in keyof Requests]?: (request: Requests[Name]) => Plan } = {
  listProfiles: (operation) => plan('list-profiles', [], operands([operation])),
  generateKey: (r) =>
    plan(
      'generate-key',
      [],
      refuse({ expires: r.expires, algorithm: r.algorithm !== undefined, primarySigns: r.primarySigns }),
      armor(r.armor),
      option('profile', r.profile),
      flag('signing-only', r.signingOnly),
      files('with-key-password', present(r.keyPassword)),
      operands(r.userIds),
    ),
  changeKeyPassword: (r) =>
    plan(
      'change-key-password',
      r.keys,
      armor(r.armor),
      files('old-key-password', r.oldKeyPasswords),
      files('new-key-password', present(r.newKeyPassword)),
    ),
  revokeKey: (r) =>
    plan(
      'revoke-key',
      r.keys,
      refuse({ reason: r.reason, standalone: r.standalone, message: r.message }),
      armor(r.armor),
      files('with-key-password', r.keyPasswords),
    ),
  extractCert: (r) => plan('extract-cert', r.keys, armor(r.armor)),
  updateKey: (r) =>
    plan(
      'update-key',
      r.keys,
      armor(r.armor),
      flag('signing-only', r.signingOnly),
      flag('no-added-capabilities', r.noAddedCapabilities),
      flag('revoke-deprecated-keys', r.revokeDeprecatedKeys),
      files('with-key-password', r.keyPasswords),
      publicFiles('merge-certs', r.mergeCerts),
    ),
  mergeCerts: (r) => plan('merge-certs', r.certs, armor(r.armor), publicFiles('', r.updates)),
  certifyUserId: (r) =>
    plan(
      'certify-userid',
      r.certs,
      armor(r.armor),
      r.userIds.flatMap((userId) => option('userid', userId)),
      flag('no-require-self-sig', !r.requireSelfSig),
      files('with-key-password', r.keyPasswords),
      files('', r.keys),
    ),
  validateUserId: (r) =>
    plan(
      'validate-userid',
      r.certs,
      flag('addr-spec-only', r.addrSpecOnly),
      date('validate-at', r.at),
      operands([r.userId]),
      publicFiles('', r.authorities),
    ),
  sign: (r) => ({
    ...plan('sign', [r.data], armor(r.armor), signing('', r.signing, r.subkeys)),
    outputs: wanted('micalg', r.micalg),
  }),
  verify: (r) => ({
    ...plan(
      'verify',
      [r.data],
      refuse({ 'several inputs of signatures': r.signatures.length > 1 }),
      dates('', r.window),
      publicFiles('', r.signatures),
      publicFiles('', r.certs),
    ),
    needsSignature: true,
  }),
  encrypt: ({ encryption: to, ...r }) => ({
    ...plan(
      'encrypt',
      [r.data],
      refuse({ cipher: to.cipher !== undefined, compress: r.compress !== undefined }),
      refuse({ crlf: r.crlf }),
      refuse({ pad: r.pad, hideRecipients: to.hideRecipients, literal: Object.keys(r.literal).length }),
      armor(r.armor),
      option('profile', to.profile),
      option('for', to.purpose),
      signing('sign-with', r.signing, r.subkeys),
      files('with-password', to.passwords),
      publicFiles('', to.certs),
    ),
    outputs: wanted('session-key', r.returnSessionKey),
  }),
  decrypt: ({ secrets, ...r }) => ({
    ...plan(
      'decrypt',
      [r.ciphertext],
      refuse({ holdBack: r.holdBack !== undefined }),
      dates('verify-', r.window),
      publicFiles('verify-with', r.verifyWith),
      files('with-session-key', secrets.sessionKeys),
      files('with-password', secrets.passwords),
      files('with-key-password', secrets.keyPasswords),
      files('', secrets.keys),
    ),
    outputs: [...wanted('session-key', r.returnSessionKey), ...wanted('verifications', r.verifyWith.given.length > 0)],
    needsSignature: r.requireSignature,
  }),
  inlineSign: (r) =>
    plan(
      'inline-sign',
      [r.data],
      refuse({ crlf: r.crlf }),
      armor(r.armor),
      option('as', r.mode),
      signing('', r.signing, r.subkeys),
    ),
  inlineVerify: (r) => ({
    ...plan('inline-verify', [r.message], dates('', r.window), publicFiles('', r.certs)),
    outputs: ['verifications'],
    needsSignature: true,
  }),
  inlineDetach: (r) => ({ ...plan('inline-detach', [r.message], armor(r.armor)), outputs: ['signatures'] }),
  rearmor: (r) => plan(r.armor ? 'armor' : 'dearmor', [r.data], refuse({ armorHeaders: r.armorHeaders.length })),
};

export function planFor({ operation, settings }: CallRequest): Plan {
  const { memory: _, ...limits } = settings.limits;
  refuse({ now: settings.now, allow: settings.allow.length, limits: Object.keys(limits).length });
  refuse({ knownNotations: settings.knownNotations.length });
  if (operation === 'version') return plan('version', []);
  const [[name, request]] = Object.entries(operation) as [[keyof Requests, never]];
  const planned = (PLANNERS[name] as (request: never) => Plan)(request);
  // Blocks of armor one after another are more than the draft lets a program expect.
  refuse({ 'several inputs on standard input': planned.stdin.length > 1 });
  return planned;
}
