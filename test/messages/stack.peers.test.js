// Other programs read each layer and option of the writer stack. OpenPGP.js stands in for what GnuPG 2.2 lacks.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { afterAll, describe, expect, test } from 'vitest';
import { gnupg, listedPackets, statusOf, validSignatures } from '../support/gnupg.js';
import { day, expectSameBytes, join, noise, person, text } from '../support/library.js';

const home = gnupg();
afterAll(home.close);

const [alice, bob] = await Promise.all(['Alice', 'Bob'].map((name) => person(name, { now: day('2020-01-01') })));
const carol = home.generate('Carol');
for (const { key } of [alice, bob]) home.take(key);
const modern = await person('Modern', { profile: 'rfc9580' });

const data = join(noise(20_000), new Uint8Array(20_001));
const TO_BOB = { type: 'encrypt', certs: bob.cert };
const BY_ALICE = { type: 'sign', keys: alice.key };
const write = (...layers) => sop.writeMessage(data, { layers, armor: false });
const listing = (message) => text(home.run(['--list-packets'], message).stdout);
const signers = (result) => validSignatures(result).map(({ primaryKey }) => primaryKey);

function gnupgReads(message, ...args) {
  const result = home.succeed([...args, '--decrypt'], message);
  expectSameBytes(result.stdout, data);
  return result;
}

/** Returns the encrypted packet. */
async function openpgpReads(binaryMessage, options) {
  const message = await openpgp.readMessage({ binaryMessage });
  const container = message.packets.at(-1);
  expectSameBytes((await openpgp.decrypt({ message, format: 'binary', ...options })).data, data);
  return container;
}
const asModern = { decryptionKeys: await openpgp.readKey({ armoredKey: modern.key }) };

test('a bare literal packet, with its fields', async () => {
  const literal = { format: 'utf8', filename: 'résumé.txt', date: day('2021-02-03') };
  const result = home.succeed(['--decrypt'], await sop.writeMessage('hello', { literal }));
  const [format, date, filename] = statusOf(result, 'PLAINTEXT');
  expect([text(result.stdout), format, new Date(date * 1000), decodeURIComponent(filename)]).toEqual([
    'hello',
    '75',
    literal.date,
    literal.filename,
  ]);
});

test.each([
  ['binary', 'b'],
  ['text', 't'],
])('the literal format %s', async (format, letter) => {
  expect(listing(await sop.writeMessage('hello', { literal: { format } }))).toContain(`mode ${letter} `);
});

test('armor headers', async () => {
  const message = await sop.writeMessage(data, { layers: [TO_BOB], armorHeaders: { Comment: 'a: b', Version: '1' } });
  expect(gnupgReads(message, '--verbose', '--verbose').stderr).toMatch(/header: Comment: a: b\n.*header: Version: 1\n/);
});

describe('encrypt', () => {
  test('to hidden recipients', async () => {
    // GnuPG exits with 2 if it has tried another of its keys first.
    const result = home.run(['--decrypt'], await write({ ...TO_BOB, hideRecipients: true }, BY_ALICE));
    expectSameBytes(result.stdout, data);
    expect([statusOf(result, 'ENC_TO')[0], signers(result)]).toEqual(['0000000000000000', [alice.fingerprint]]);
    await openpgpReads(await write({ type: 'encrypt', certs: modern.cert, hideRecipients: true }), asModern);
  });

  test('to a key and a password', async () => {
    const message = await write({ type: 'encrypt', certs: carol.cert, passwords: 'pw' });
    gnupgReads(message, '--passphrase', 'pw');
    await openpgpReads(message, { passwords: 'pw' });
    await openpgpReads(message, { decryptionKeys: await openpgp.readKey({ armoredKey: carol.key }) });
  });

  test('under a given session key', async () => {
    const sessionKey = `7:${'AB'.repeat(16)}`;
    const result = gnupgReads(await write({ ...TO_BOB, sessionKey }), '--show-session-key');
    expect(statusOf(result, 'SESSION_KEY')).toEqual([sessionKey]);
    gnupgReads(await write({ type: 'encrypt', sessionKey }), '--override-session-key', sessionKey);
  });

  test.each(
    Object.entries({ aes128: 7, aes192: 8, aes256: 9, twofish: 10, camellia128: 11, camellia192: 12, camellia256: 13 }),
  )('with %s', async (cipher, number) => {
    const result = gnupgReads(await write({ ...TO_BOB, cipher }));
    expect(statusOf(result, 'DECRYPTION_INFO').slice(0, 2)).toEqual(['2', String(number)]);
  });

  describe.each(['ocb', 'eax', 'gcm'])('with %s', (aead) => {
    test.each(['aes128', 'aes192', 'aes256'])('and %s', async (cipher) => {
      const message = await write({ type: 'encrypt', certs: modern.cert, aead, cipher });
      // With a key, OpenPGP.js takes only the ciphers that the key asks for.
      const { sessionKey } = await sop.decrypt(message, { keys: modern.key, returnSessionKey: true });
      const sessionKeys = { algorithm: cipher, data: Buffer.from(sessionKey.split(':')[1], 'hex') };
      expect(await openpgpReads(message, cipher === 'aes192' ? { sessionKeys } : asModern)).toMatchObject({
        version: 2,
        aeadAlgorithm: openpgp.enums.aead[aead],
        cipherAlgorithm: openpgp.enums.symmetric[cipher],
      });
    });

    test('and a password', async () => {
      const message = await write({ type: 'encrypt', passwords: 'pw', aead });
      expect(await openpgpReads(message, { passwords: 'pw' })).toMatchObject({ version: 2 });
    });
  });

  test('without AEAD, to a key that asks for it', async () => {
    const message = await write({ type: 'encrypt', certs: modern.cert, aead: 'none' });
    expect(await openpgpReads(message, asModern)).toMatchObject({ version: 1 });
  });
});

describe('pad', () => {
  test.each([
    ['data', []],
    ['signed data', [BY_ALICE]],
    ['compressed data', [{ type: 'compress' }, BY_ALICE]],
  ])('after %s, under SEIPDv1 and SEIPDv2', async (_, inner) => {
    const version1 = await write(TO_BOB, { type: 'pad' }, ...inner);
    expect(signers(gnupgReads(version1))).toEqual(inner.length ? [alice.fingerprint] : []);
    const version2 = await write({ type: 'encrypt', certs: modern.cert }, { type: 'pad' }, ...inner);
    expect(await openpgpReads(version2, asModern)).toMatchObject({ version: 2 });
    for (const message of [version1, version2]) {
      const pile = await sop.readPacketPile(message, { keys: [bob.key, modern.key] });
      expect(pile.descendants().at(message === version1 ? -2 : -1).tag).toBe('padding');
    }
  });
});

test.each(['uncompressed', 'zip', 'zlib', 'bzip2'].map((name, number) => [name, number]))(
  'compress with %s',
  async (algorithm, number) => {
    for (const outer of [[], [TO_BOB]]) {
      const message = await write(...outer, { type: 'compress', algorithm }, BY_ALICE);
      expect(signers(gnupgReads(message))).toEqual([alice.fingerprint]);
      expect(listing(message)).toContain(`:compressed packet: algo=${number}`);
      expect(message.length < data.length).toBe(algorithm !== 'uncompressed');
    }
  },
);

describe('sign', () => {
  test('with several keys', async () => {
    const result = gnupgReads(await write({ type: 'sign', keys: [alice.key, bob.key, carol.key] }));
    expect(signers(result).sort()).toEqual([alice, bob, carol].map(({ fingerprint }) => fingerprint).sort());
  });

  test.each(Object.entries({ sha256: '8', sha384: '9', sha512: '10' }))('with %s', async (hash, number) => {
    expect(statusOf(gnupgReads(await write({ ...BY_ALICE, hash })), 'VALIDSIG')[7]).toBe(number);
  });

  test('at a given time', async () => {
    const created = new Date('2022-03-04T05:06:07Z');
    expect(validSignatures(gnupgReads(await write({ ...BY_ALICE, created })))).toMatchObject([{ created }]);
  });

  test('with notations', async () => {
    const note = { name: 'note@example.org', value: 'approved' };
    const result = gnupgReads(await write({ ...BY_ALICE, notations: note }));
    expect(result.report).toContainEqual(['NOTATION_NAME', note.name]);
    expect(result.report).toContainEqual(['NOTATION_DATA', note.value]);

    const critical = await write({ ...BY_ALICE, notations: { ...note, critical: true } });
    expect(statusOf(home.run(['--verify'], critical), 'BADSIG')).toBeDefined();
    expect(signers(gnupgReads(critical, '--known-notation', note.name))).toEqual([alice.fingerprint]);
  });

  test('naming the intended recipients, unless they are hidden', async () => {
    expect(listing(await write(TO_BOB, BY_ALICE))).toMatch(/hashed subpkt 35 len 21/);
    const hidden = listing(await write({ ...TO_BOB, hideRecipients: true }, BY_ALICE));
    expect([hidden.includes(':signature packet:'), hidden.includes('subpkt 35')]).toEqual([true, false]);
  });

  test('detached', async () => {
    const signatures = await write({ type: 'sign', keys: [alice.key, bob.key], form: 'detached' });
    expect(listedPackets(listing(signatures)).map(({ tagNumber }) => tagNumber)).toEqual([2, 2]);
    const result = home.succeed(['--verify', home.file(signatures), '-'], data);
    expect(signers(result).sort()).toEqual([alice.fingerprint, bob.fingerprint].sort());
  });

  test.each(['sha256', 'sha512'])('as cleartext, with %s', async (hash) => {
    const layers = [{ type: 'sign', keys: [alice.key, bob.key], form: 'cleartext', hash }];
    const result = home.succeed(['--decrypt'], await sop.writeMessage('-- \nhello', { layers }));
    expect([text(result.stdout), signers(result).length]).toEqual(['--\nhello\n', 2]);
  });

  test("by attaching GnuPG's detached signature", async () => {
    const signatures = home.gpg(['--local-user', carol.fingerprint, '--detach-sign'], data);
    expect(signers(gnupgReads(await sop.inlineAttach(data, { signatures })))).toEqual([carol.fingerprint]);
  });
});
