import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { ROOT, workspace } from '../support/command.js';
import { MiB, person, recordingSink, refusal, utf8 } from '../support/library.js';
import { ENTRIES } from '../support/streams.js';

const { key, cert } = await person('Alice');
const [privateKey, publicKey] = await Promise.all([key, cert].map((armoredKey) => openpgp.readKey({ armoredKey })));
const LINES = '\ufeffGrüße\n\ntwo 😀\n';
const CRLF = LINES.replaceAll('\n', '\r\n');

describe.each(ENTRIES)('%s', (_, sop) => {
  const textOf = async (message, more) => (await sop.decrypt(message, { keys: key, as: 'text', ...more })).data;
  const written = (data, literal, signing) => {
    const layers = [{ type: 'encrypt', certs: cert }, ...(signing ? [{ type: 'sign', keys: key, ...signing }] : [])];
    return sop.writeMessage(data, { layers, literal });
  };

  test('text with LF goes to and from OpenPGP.js unchanged', async () => {
    const text = LINES.slice(1);
    const message = () => openpgp.createMessage({ text });
    const theirs = await openpgp.encrypt({
      message: await message(),
      encryptionKeys: publicKey,
      signingKeys: privateKey,
    });
    expect(await textOf(theirs, { verifyWith: cert })).toBe(text);
    const signed = await openpgp.sign({ message: await message(), signingKeys: privateKey });
    expect((await sop.inlineVerify(signed, { certs: cert, as: 'text' })).data).toBe(text);

    const { ciphertext } = await sop.encrypt(text, { certs: cert, signWith: key, as: 'text', crlf: true });
    const options = { decryptionKeys: privateKey, verificationKeys: publicKey, expectSigned: true };
    const ours = await openpgp.readMessage({ armoredMessage: ciphertext });
    expect((await openpgp.decrypt({ message: ours, ...options })).data).toBe(text);
  });

  test('CRLF becomes LF only in marked text that no good binary signature covers', async () => {
    expect(await textOf(await written(CRLF, { format: 'binary' }))).toBe(CRLF);
    expect(await textOf(await written(`${CRLF}\r`, { format: 'text' }))).toBe(`${LINES}\r`);
    expect(await textOf(await written(CRLF, { format: 'utf8' }, { as: 'text' }), { verifyWith: cert })).toBe(LINES);
    expect(await textOf(await written(CRLF, { format: 'utf8' }, { as: 'binary' }), { verifyWith: cert })).toBe(CRLF);
  });

  test.each([1, 2, 3, 4, 5])('neither a line end nor a character is cut, %i bytes before a piece ends', async (gap) => {
    const start = 'x'.repeat(MiB - gap);
    expect(await textOf(await written(`${start}\r\n😀\r\n`, { format: 'utf8' }))).toBe(`${start}\n😀\n`);
  });

  test('what is not UTF-8 is refused, but only once it has passed its checks', async () => {
    const { ciphertext } = await sop.encrypt(Uint8Array.of(0xff, ...utf8('x')), { certs: cert, armor: false });
    await refusal(textOf(ciphertext), 'EXPECTED_TEXT', 'not-utf8');
    await refusal(textOf(ciphertext, { verifyWith: cert }), 'NO_SIGNATURE', 'not-signed');
    await refusal(textOf(ciphertext.with(-1, ciphertext.at(-1) ^ 1)), 'CANNOT_DECRYPT', 'wrong-key-or-damaged');
  });

  test('it is refused beside output, and by openMail', async () => {
    const output = recordingSink().stream;
    await refusal(textOf(await written('x'), { output }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
    await refusal(textOf('x', { as: 'utf8' }), 'UNSUPPORTED_OPTION', 'invalid-option');
    await refusal(sop.openMail('Subject: x\r\n\r\nx', { as: 'text' }), 'UNSUPPORTED_OPTION', 'unknown-option');
  });
});

const { spawn } = workspace();

test.each([
  ['Node', 'sop-wasm', ''],
  ['a browser', 'sop-wasm/inline', "Object.defineProperty(process.versions, 'node', { value: undefined });"],
])('as in %s, a TextDecoder that gives nothing for the module’s memory changes no result', (_, entry, disguise) => {
  const script = `${disguise}
    globalThis.TextDecoder = class extends TextDecoder {
      decode = (bytes) => (bytes.buffer.byteLength >= 1 << 20 ? '' : super.decode(bytes));
    };
    const sop = await import('${entry}');
    const { ciphertext } = await sop.encrypt('Grüße', { passwords: 'x' });
    console.log((await sop.decrypt(ciphertext, { passwords: 'x', as: 'text' })).data);`;
  const { stdout, stderr } = spawn(process.execPath, ['--input-type=module', '-e', script], '', { cwd: ROOT });
  expect(String(stdout) + stderr).toBe('Grüße\n');
});
