// Line ends in signed text, where GnuPG and Sequoia differ.
import * as sop from 'sop-wasm';
import { afterAll, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { gnupg, statusOf } from '../support/gnupg.js';
import { refusal } from '../support/library.js';

const home = gnupg();
afterAll(home.close);
const command = workspace();
const { key: keys, cert: certs } = home.generate('Alice');
const [keyFile, certFile] = [command.write('key', keys), command.write('cert', certs)];
const LETTER = 'one\ntwo \r\nthree\rfour\n';

test.each([
  ['inlineSign', (crlf) => sop.inlineSign(LETTER, { keys, as: 'text', crlf })],
  ['encrypt', async (crlf) => (await sop.encrypt(LETTER, { certs, signWith: keys, as: 'text', crlf })).ciphertext],
  [
    'sop inline-sign',
    (crlf) => command.sop(['inline-sign', '--as=text', ...(crlf ? ['--crlf'] : []), keyFile], LETTER),
  ],
  [
    'sop encrypt',
    (crlf) =>
      command.sop(['encrypt', '--as=text', ...(crlf ? ['--crlf'] : []), `--sign-with=${keyFile}`, certFile], LETTER),
  ],
])('GnuPG takes the text signature of %s with crlf, and calls it BAD without', async (_, write) => {
  expect(statusOf(home.run(['--decrypt'], await write(true)), 'GOODSIG')).toBeDefined();
  expect(statusOf(home.run(['--decrypt'], await write(false)), 'BADSIG')).toBeDefined();
});

test.each([
  ['--detach-sign', (signatures, data) => sop.verify(data, { signatures, certs })],
  ['--clearsign', (message) => sop.inlineVerify(message, { certs })],
  ['--sign', (message) => sop.inlineVerify(message, { certs })],
])('a lone CR is named when it spoils what gpg --textmode %s made', async (form, verify) => {
  const data = 'one\rtwo\n';
  const error = await refusal(verify(home.gpg(['--textmode', form], data), data), 'NO_SIGNATURE', 'bad-signature');
  expect([error.message, error.signatures[0].message]).toEqual(Array(2).fill(expect.stringContaining('lone CR')));
});
