// PGP/MIME put together by hand, so that a test can get any part of it wrong.
import * as sop from 'sop-wasm';

export const OUTER = 'From: alice@example.org\r\nSubject: outside\r\n';
export const CONTENT = 'Content-Type: text/plain\r\nSubject: inside\r\n\r\nPay Bob 10.\r\n';
export const SIGNED = 'multipart/signed; protocol="application/pgp-signature"';
export const ENCRYPTED = 'multipart/encrypted; protocol="application/pgp-encrypted"';

export const crlf = (text) => text.replace(/\r?\n/g, '\r\n');
export const part = (type, body, more = '') => `Content-Type: ${type}\r\n${more}\r\n${body}`;
export const CONTROL = part('application/pgp-encrypted', 'Version: 1\r\n');

let boundaries = 0;
export function multipart(type, parts, boundary = `b${boundaries++}x`) {
  const body = parts.map((one) => `--${boundary}\r\n${one}\r\n`).join('');
  return part(`${type}; boundary="${boundary}"`, `${body}--${boundary}--\r\n`);
}

export async function signaturePart(content, keys, options) {
  return part('application/pgp-signature', crlf((await sop.sign(content, { keys, ...options })).signatures));
}

export async function ciphertextPart(content, options) {
  return part('application/octet-stream', crlf((await sop.encrypt(content, options)).ciphertext));
}

export const signed = async (content, keys, options) =>
  multipart(SIGNED, [content, await signaturePart(content, keys, options)]);

export const encrypted = async (content, options) =>
  multipart(ENCRYPTED, [CONTROL, await ciphertextPart(content, options)]);
