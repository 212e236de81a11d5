// What the page's buttons do with text and files. Text is collected in memory; a file is streamed to a scratch file.

import * as sop from 'sop-wasm';
import type { Caller, Outcome, Task } from '../protocol.js';
import { writeScratch } from '../scratch.js';
import type { Keyring } from './keyring.js';
import { viewPackets } from './packets.js';
import { prepare } from './prepare.js';
import { doubtsIn, signersOf } from './signatures.js';

/** A result stands even if its packets cannot be drawn. */
const illustrate: typeof viewPackets = (source, options) => viewPackets(source, options).catch(() => []);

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

/** The recipients and a key of the user's own, so that they can read what they sent. The signing key comes first. */
function readersOf({ entries, find }: Keyring, recipients: string[], signer: string) {
  if (recipients.length === 0) throw new Error('choose whom to encrypt to');
  const chosen = recipients.map((fingerprint) => {
    const entry = find(fingerprint);
    if (!entry) throw new Error("a recipient's key has been removed");
    return entry;
  });
  const own = [find(signer), ...chosen, ...entries].find((entry) => entry?.key && entry.canEncrypt);
  return own && !chosen.includes(own) ? [...chosen, own] : chosen;
}

export async function encrypt({ input, recipients, signer, scratch }: Task, caller: Caller): Promise<Outcome> {
  const { keyring, watched, ask, chosenKey } = await prepare(caller);
  const readers = readersOf(keyring, recipients, signer);
  const options = {
    ...watched,
    certs: readers.map(({ name, cert }) => ({ label: name, source: cert })),
    signWith: signer ? await chosenKey(signer) : undefined,
    keyPasswords: ask,
    // The session key lets the packet view look inside, whoever the recipient is.
    returnSessionKey: true,
  };
  const [{ sessionKey }, output] =
    input instanceof File
      ? await writeScratch(scratch, (output) => sop.encrypt(input, { ...options, armor: false, output }))
      : await sop.encrypt(input, options).then((result) => [result, result.ciphertext] as const);
  return {
    output,
    readers: readers.map(({ name, fingerprint, key }) => ({ name, fingerprint, secret: key !== undefined })),
    packets: await illustrate(output, { sessionKeys: sessionKey }),
  };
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
  const { keyring, opening } = await prepare(caller);
  const options = { ...opening, returnSessionKey: true };
  const [result, output] = await plainData(task, (output) => sop.decrypt(task.input, { ...options, output }));
  const { strangers, broken } = doubtsIn(result.layers);
  if (broken && result.verifications.length === 0) throw new Error(`its signature does not hold: ${broken}`);
  return {
    output,
    signers: signersOf(keyring, result.verifications),
    strangers,
    packets: await illustrate(task.input, { sessionKeys: result.sessionKey }),
  };
}

export async function verify(task: Task, caller: Caller): Promise<Outcome> {
  const { keyring, watched } = await prepare(caller);
  const { input, signature } = task;
  const options = { ...watched, certs: () => keyring.certs };
  const [{ verifications }, output] = signature
    ? [await sop.verify(input, { ...options, signatures: signature })]
    : await plainData(task, (output) => sop.inlineVerify(input, { ...options, output }));
  return { output, signers: signersOf(keyring, verifications), packets: await illustrate(signature ?? input) };
}

export async function inspect({ input }: Task, { signal }: Caller): Promise<Outcome> {
  return { packets: await viewPackets(input, { signal }) };
}
