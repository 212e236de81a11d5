// The page's five buttons. Text is collected in memory; a file is streamed to a scratch file.

import * as sop from 'sop-wasm';
import type { Caller, Outcome, Task } from '../protocol.js';
import { writeScratch } from '../scratch.js';
import { openKeyring, wholeKey } from './keyring.js';
import { viewPackets } from './packets.js';
import { questionFor } from './questions.js';
import { unlockedKey } from './unlocked.js';

/** A result stands even if its packets cannot be drawn. */
const illustrate: typeof viewPackets = (source, options) => viewPackets(source, options).catch(() => []);

async function prepare({ signal, report, askPassword }: Caller) {
  const keyring = await openKeyring();
  const watched: sop.CallOptions = { signal, onProgress: ({ read, total }) => report(total ? read / total : 0) };
  const ask = async (request: sop.PasswordRequest) =>
    askPassword(await questionFor(request, keyring.find(request.fingerprint)?.cert));
  const chosenCert = (fingerprint: string) => {
    const entry = keyring.find(fingerprint);
    if (!entry) throw new Error('choose whom to encrypt to');
    return { label: entry.name, source: entry.cert };
  };
  const chosenKey = async (fingerprint: string) => {
    const entry = keyring.find(fingerprint);
    if (!entry?.key) throw new Error('choose a key to sign with');
    return unlockedKey(entry) ?? { label: entry.name, source: await wholeKey(entry.key, entry.cert) };
  };
  const allKeys = () =>
    keyring.entries.flatMap((entry) =>
      entry.key ? [unlockedKey(entry) ?? { label: entry.name, source: entry.key }] : [],
    );
  const named = (verifications: sop.Verification[]) =>
    verifications.map(({ primaryKey, signers, created }) => ({
      name: signers[0] ?? '',
      fingerprint: primaryKey,
      created,
    }));
  return { keyring, watched, ask, chosenCert, chosenKey, allKeys, named };
}

/** Runs a call that gives plain data. */
async function plainData<Result extends { data: Uint8Array<ArrayBuffer> | undefined }>(
  { input, scratch }: Task,
  call: (output: WritableStream | undefined) => Promise<Result>,
): Promise<[Result, string | Blob]> {
  if (input instanceof File) return writeScratch(scratch, call);
  const result = await call(undefined);
  try {
    return [result, new TextDecoder('utf-8', { fatal: true }).decode(result.data)];
  } catch {
    return [result, new Blob(result.data && [result.data])];
  }
}

export async function encrypt({ input, recipient, signer, scratch }: Task, caller: Caller): Promise<Outcome> {
  const { watched, ask, chosenCert, chosenKey } = await prepare(caller);
  const options = {
    ...watched,
    certs: chosenCert(recipient),
    signWith: signer ? await chosenKey(signer) : undefined,
    keyPasswords: ask,
    // The session key lets the packet view look inside, whoever the recipient is.
    returnSessionKey: true,
  };
  const [{ sessionKey }, output] =
    input instanceof File
      ? await writeScratch(scratch, (output) => sop.encrypt(input, { ...options, armor: false, output }))
      : await sop.encrypt(input, options).then((result) => [result, result.ciphertext] as const);
  return { output, packets: await illustrate(output, { sessionKeys: sessionKey }) };
}

export async function sign({ input, signer }: Task, caller: Caller): Promise<Outcome> {
  const { watched, ask, chosenKey } = await prepare(caller);
  const options = { ...watched, keys: await chosenKey(signer), keyPasswords: ask };
  const output =
    input instanceof File
      ? new Blob([(await sop.sign(input, options)).signatures])
      : await sop.inlineSign(input, { ...options, as: 'clearsigned' });
  return { output, packets: await illustrate(output) };
}

export async function decrypt(task: Task, caller: Caller): Promise<Outcome> {
  const { keyring, watched, ask, allKeys, named } = await prepare(caller);
  const options = {
    ...watched,
    keys: allKeys,
    keyPasswords: ask,
    passwords: ask,
    verifyWith: () => keyring.certs,
    // Unsigned messages are shown, marked as such. This also lets a large file stream.
    requireSignature: false,
    returnSessionKey: true,
  };
  const [result, output] = await plainData(task, (output) => sop.decrypt(task.input, { ...options, output }));
  const signatures = result.layers.flatMap((layer) => (layer.type === 'sign' ? layer.signatures : []));
  const broken = signatures.find(({ status }) => status !== 'good' && status !== 'missing-key');
  if (broken && result.verifications.length === 0) throw new Error(`its signature does not hold: ${broken.message}`);
  return {
    output,
    signers: named(result.verifications),
    strangers: signatures.filter(({ status }) => status === 'missing-key').map(({ issuer }) => issuer ?? 'no ID'),
    packets: await illustrate(task.input, { sessionKeys: result.sessionKey }),
  };
}

export async function verify(task: Task, caller: Caller): Promise<Outcome> {
  const { keyring, watched, named } = await prepare(caller);
  const { input, signature } = task;
  const options = { ...watched, certs: () => keyring.certs };
  const [{ verifications }, output] = signature
    ? [await sop.verify(input, { ...options, signatures: signature })]
    : await plainData(task, (output) => sop.inlineVerify(input, { ...options, output }));
  return { output, signers: named(verifications), packets: await illustrate(signature ?? input) };
}

export async function inspect({ input }: Task, { signal }: Caller): Promise<Outcome> {
  return { packets: await viewPackets(input, { signal }) };
}
