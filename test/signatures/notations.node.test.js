// Notations, and what else a result tells of each signature.
import * as openpgp from 'openpgp';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/command.js';
import { rebind } from '../support/forge.js';
import { day, person, refusal, text, utf8 } from '../support/library.js';
import { ENTRIES } from '../support/streams.js';

const [{ key, cert }, bob] = await Promise.all(
  ['Alice', 'Bob'].map((name) => person(name, { now: day('2020-01-01') })),
);
const [privateKey, publicKey] = await Promise.all([key, cert].map((armoredKey) => openpgp.readKey({ armoredKey })));
const name = 'context@example.org';
const notations = { name, value: 'invitation', critical: true };
const theirNotation = { name, value: utf8('invitation'), humanReadable: true, critical: true };
const isUnknown = (call) => refusal(call, 'NO_SIGNATURE', 'unknown-critical');

describe.each(ENTRIES)('%s', (_, sop) => {
  test('a critical notation counts in each call that verifies, once its name is known', async () => {
    const { signatures } = await sop.sign('x', { keys: key, notations });
    const signed = await sop.inlineSign('x', { keys: key, notations });
    const cleartext = await sop.inlineSign('x', { keys: key, notations, as: 'clearsigned' });
    const { ciphertext } = await sop.encrypt('x', { certs: cert, signWith: key, notations });
    for (const read of [
      (more) => sop.verify('x', { signatures, certs: cert, ...more }),
      (more) => sop.inlineVerify(signed, { certs: cert, ...more }),
      (more) => sop.inlineVerify(cleartext, { certs: cert, ...more }),
      (more) => sop.decrypt(ciphertext, { keys: key, verifyWith: cert, ...more }),
      (more) => sop.openMail(`Subject: x\n\n${ciphertext}`, { keys: key, verifyWith: cert, ...more }),
    ]) {
      await isUnknown(read());
      await isUnknown(read({ knownNotations: 'other@example.org' }));
      const { layers } = await read({ knownNotations: ['other@example.org', name] });
      expect(layers.at(-1).signatures).toMatchObject([{ status: 'good', notations: [{ name, value: 'invitation' }] }]);
    }
  });

  test('it verifies in each direction with OpenPGP.js', async () => {
    const message = await openpgp.createMessage({ binary: utf8('x') });
    const theirs = await openpgp.sign({ message, signingKeys: privateKey, signatureNotations: theirNotation });
    expect(text((await sop.inlineVerify(theirs, { certs: cert, knownNotations: name })).data)).toBe('x');

    const armoredMessage = await sop.inlineSign('x', { keys: key, notations });
    const verify = async (config) =>
      openpgp.verify({
        message: await openpgp.readMessage({ armoredMessage }),
        verificationKeys: publicKey,
        expectSigned: true,
        config,
      });
    expect((await verify({ knownNotations: [name] })).data).toBe('x');
    await expect(verify()).rejects.toThrow();
  });

  test('a known notation does not make a self-signature count', async () => {
    const certs = await rebind(key, { rawNotations: [theirNotation] });
    const { signatures } = await sop.sign('x', { keys: key });
    const reasonWith = (more) => sop.verify('x', { signatures, certs, ...more }).catch(({ reason }) => reason);
    expect([await reasonWith(), await reasonWith({ knownNotations: name })]).toEqual(['key-unbound', 'key-unbound']);
  });

  test('notations need a signer', async () => {
    await refusal(sop.encrypt('x', { certs: cert, notations }), 'INCOMPATIBLE_OPTIONS', 'incompatible-options');
  });

  test('verify tells what became of every signature, and when each claims to have been made', async () => {
    const [first, second] = [day('2021-01-01'), day('2022-01-01')];
    const good = await sop.sign('x', { keys: key, now: first });
    const bad = await sop.sign('other', { keys: bob.key, now: second });
    const { layers } = await sop.verify('x', {
      signatures: [good.signatures, bad.signatures],
      certs: [cert, bob.cert],
    });
    const outcomes = [
      { status: 'good', created: first },
      { status: 'bad', reason: 'bad-signature', created: second },
    ];
    expect(layers).toMatchObject([{ type: 'sign', level: 0, signatures: outcomes }]);
    const error = await refusal(sop.verify('x', { ...bad, certs: cert }), 'NO_SIGNATURE', 'unknown-signer');
    expect(error.signatures).toMatchObject([{ created: second }]);
  });

  test('each subpacket comes with its bytes', async () => {
    const { signatures } = await sop.sign('x', { keys: key, now: new Date(0x70000102 * 1000), notations });
    const [{ subpackets }] = (await sop.readPacketPile(signatures)).children;
    expect(subpackets.find(({ tag }) => tag === 2).value).toEqual(Uint8Array.of(0x70, 0, 1, 2));
    expect(subpackets.some(({ critical, value }) => critical && text(value).endsWith(`${name}invitation`))).toBe(true);
  });
});

const command = workspace();

test('the command takes --known-notation, and shows values in hex', async () => {
  const [[, sop]] = ENTRIES;
  const signed = await sop.inlineSign('x', { keys: key, notations });
  const certs = command.write('cert', cert);
  command.refused(['inline-verify', certs], signed, 3, 'unknown-critical');
  expect(String(command.sop(['inline-verify', `--known-notation=${name}`, certs], signed))).toBe('x');
  expect(String(command.sop(['inspect', '--packets', '--json'], signed))).toMatch(/"value":"[\dA-F]{8}"/);
});
