// Opens a message that a mail holds. It gets nothing from that mail: no text, no sender and no verdict.
import * as sop from 'sop-wasm';
import type { Caller, OpenedMail } from '../../protocol.js';
import { prepare } from '../prepare.js';
import { doubtsIn, signersOf } from '../signatures.js';
import { fileOf } from './mime.js';
import { readMail } from './open.js';

/** What is not UTF-8 is taken for a file if it has a name and no character set, or if no text has such bytes. */
function textOf(data: Uint8Array, { filename, charset }: sop.EmbeddedMessage) {
  if (data.includes(0)) return { text: '' };
  try {
    return { text: new TextDecoder('utf-8', { fatal: true }).decode(data) };
  } catch {
    if (filename && !charset) return { text: '' };
    const unsignedCharset = charset ?? 'windows-1252';
    return { text: new TextDecoder(unsignedCharset).decode(data), unsignedCharset };
  }
}

export async function openEmbedded(message: sop.EmbeddedMessage, caller: Caller): Promise<OpenedMail> {
  if (message.format === 'mime') return readMail(new Blob([message.data]), caller, { isEmbedded: true });
  const { keyring, watched, opening } = await prepare(caller);
  const encrypted = message.kind === 'encrypted';
  const { data, verifications, layers } = encrypted
    ? await sop.decrypt(message.data, opening)
    : await sop.inlineVerify(message.data, { ...watched, certs: opening.verifyWith });
  return {
    encrypted,
    signers: signersOf(keyring, verifications),
    ...doubtsIn(layers),
    ...textOf(data, message),
    warnings: [],
    fields: [],
    attachments: [fileOf(data, message.filename?.replace(/\.(pgp|gpg|asc)$/i, '') ?? 'message')],
    embedded: [],
  };
}
