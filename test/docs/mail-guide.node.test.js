// The guide's first sample needs two other packages, which the test of the other samples does not have.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createTransport } from 'nodemailer';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { refusal } from '../support/library.js';

const { path, write, spawn } = workspace();

test('the sample sends and reads a mail', () => {
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/sop-wasm'));
  for (const name of ['nodemailer', 'postal-mime']) {
    symlinkSync(join(ROOT, 'node_modules', name), path(`node_modules/${name}`));
  }
  const [, code] = readFileSync(join(ROOT, 'docs/mail.md'), 'utf8').match(/^```javascript\n(.*?)^```/ms);
  const { stdout, stderr } = spawn(process.execPath, [write('mail.mjs', code)]);
  expect([String(stdout).trim(), stderr]).toEqual([
    "[ 'bob@example.org' ] true true Grüße The figures are attached.",
    '',
  ]);
});

test("the guide's remedy lets Nodemailer's text be signed", async () => {
  const [signWith, content] = [await sop.generateKey(), 'Hello\n-- \nAlice'];
  const protect = async (text) => {
    const { message } = await createTransport({ streamTransport: true, buffer: true }).sendMail({ text });
    return sop.protectMail(message, { signWith });
  };
  await refusal(protect(content), 'EXPECTED_TEXT', 'not-canonical-text');
  const mail = await protect({ content, contentTransferEncoding: 'base64' });
  expect((await sop.openMail(mail, { verifyWith: await sop.extractCert(signWith) })).verifications).toHaveLength(1);
});
