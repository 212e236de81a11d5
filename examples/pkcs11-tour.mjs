// Makes two keys in a token and a certificate for them, then signs and decrypts. The PIN comes on standard input.
//
//   systemd-ask-password PIN: | node pkcs11-tour.mjs /usr/lib/softhsm/libsofthsm2.so my-token
import { text } from 'node:stream/consumers';
import * as sop from 'sop-wasm';
import { openToken } from './pkcs11/token.mjs';

const [library, label] = process.argv.slice(2);
if (!label) {
  console.error('usage: pkcs11-tour.mjs LIBRARY TOKEN, with the PIN on standard input');
  process.exit(2);
}

const token = openToken({ library, label, pin: (await text(process.stdin)).replace(/\r?\n$/, '') });
try {
  // Once. Keep the certificate, and give it to your partners.
  await token.generateKey('tour signing', { algorithm: 'nistp256', usage: 'sign' });
  await token.generateKey('tour decryption', { algorithm: 'nistp256', usage: 'decrypt' });
  const primary = await token.signingKey('tour signing');
  const subkey = await token.decryptionKey('tour decryption');
  const cert = await sop.createCert({ userIds: 'Payments <pay@example.org>', primary, subkeys: [subkey] });

  // At each start of your program.
  const keys = await sop.loadKeys(cert, { held: [primary, subkey] });
  const { ciphertext } = await sop.encrypt('pay 100', { certs: cert, signWith: keys });
  const { data, verifications } = await sop.decrypt(ciphertext, { keys, verifyWith: cert });
  console.log(`${new TextDecoder().decode(data)}, signed by ${verifications[0].primaryKey}`);
  await keys.dispose();
} finally {
  await token.close();
}
