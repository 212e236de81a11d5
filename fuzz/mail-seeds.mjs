// Writes the seeds of the `mail` target into the folder given.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sop from 'sop-wasm';

const address = 'fuzz@example.org';
const key = await sop.generateKey({ userIds: `<${address}>` });
const plain = `From: ${address}\nBcc: ${address}\nSubject: one\n two\nContent-Type: text/plain; (a) b="c"\n\nText\n`;
const signed = await sop.protectMail(plain, { signWith: key });
const encrypted = Buffer.from(await sop.protectMail(plain, { certs: await sop.extractCert(key) })).toString();
const cleartext = await sop.inlineSign('Text', { keys: key, as: 'clearsigned' });
const seeds = {
  plain,
  signed,
  twice: await sop.protectMail(signed, { signWith: key }),
  encrypted,
  mixed: encrypted.replace('multipart/encrypted', 'multipart/mixed').replace(/--\w+\r\n/, '$&\r\n\r\n$&'),
  quoted: `Content-Transfer-Encoding: quoted-printable\n\n${cleartext.replaceAll('=', '=3D')}`,
  base64: `Content-Transfer-Encoding: base64\n\n${btoa(cleartext)}`,
  wrapped: `Content-Type: multipart/mixed; boundary=w\n\n--w\nContent-Type: message/rfc822\n\n${encrypted}\n--w\nContent-Type: text/html\n\n${cleartext.replaceAll('\n', '<br>')}\n--w--\n`,
  saved: `${encrypted.length}\n${encrypted.replaceAll('\r\n', '\r')}<?xml`,
  autocrypt: await sop.autocryptHeader(key, { address, preferEncrypt: true }),
  address,
};
for (const [name, seed] of Object.entries(seeds)) writeFileSync(join(process.argv[2], name), seed);
