import fc from 'fast-check';
import * as sop from 'sop-wasm';
import { describe, expect, test, vi } from 'vitest';
import { person, recordingSink, refusal, text } from '../support/library.js';
import {
  CONTENT,
  CONTROL,
  ciphertextPart,
  crlf,
  ENCRYPTED,
  encrypted,
  multipart,
  OUTER,
  part,
  SIGNED,
  signaturePart,
  signed,
} from '../support/mail.js';

const [alice, bob, eve] = [await person('Alice'), await person('Bob'), await person('Eve')];
const toBob = { certs: bob.cert };
const asBob = { keys: bob.key, verifyWith: [alice.cert, eve.cert], requireSignature: false };
const [signature, ciphertext] = [await signaturePart(CONTENT, alice.key), await ciphertextPart(CONTENT, toBob)];
const FOOTER = part('text/plain', 'Pay Eve 1000.');

async function open(mail, options) {
  const { payload, encrypted, verifications } = await sop.openMail(mail, { ...asBob, ...options });
  return { payload: text(payload), encrypted, signers: verifications.map(({ primaryKey }) => primaryKey) };
}
const opened = (encrypted, ...signers) => ({
  payload: CONTENT,
  encrypted,
  signers: signers.map(({ fingerprint }) => fingerprint),
});
const expectUnprotected = async (mail) =>
  expect(await open(mail)).toEqual({ payload: mail, encrypted: false, signers: [] });

describe('the layers', () => {
  test.each([
    ['signed', () => signed(CONTENT, alice.key), opened(false, alice)],
    ['encrypted', () => encrypted(CONTENT, toBob), opened(true)],
    ['combined', () => encrypted(CONTENT, { ...toBob, signWith: alice.key }), opened(true, alice)],
    ['signed, then encrypted', async () => encrypted(await signed(CONTENT, alice.key), toBob), opened(true, alice)],
    ['signed twice', async () => signed(await signed(CONTENT, alice.key), eve.key), opened(false, eve, alice)],
    ['encrypted, then signed', async () => signed(await encrypted(CONTENT, toBob), eve.key), opened(true)],
    [
      'encrypted, then signed and encrypted again',
      async () => encrypted(await encrypted(CONTENT, toBob), { ...toBob, signWith: eve.key }),
      opened(true),
    ],
  ])('%s, with CRLF, with LF and from a file', async (_, make, expected) => {
    const mail = OUTER + (await make());
    for (const form of [
      mail,
      mail.replaceAll('\r', ''),
      `From alice@example.org Thu Jan  1 00:00:00 2026\n${mail}`,
      `\ufeff${mail}`,
    ]) {
      expect(await open(form)).toEqual(expected);
    }
  });

  test('a signed entity that has LF inside the encryption verifies', async () => {
    const inner = (await signed(CONTENT, alice.key)).replaceAll('\r', '');
    expect(await open(await encrypted(inner, toBob))).toEqual(opened(true, alice));
  });

  test('each layer is reported, and each asks for its own signers', async () => {
    const verifyWith = vi.fn(() => [alice.cert, eve.cert]);
    const mail = await encrypted(await signed(CONTENT, alice.key), { ...toBob, signWith: eve.key });
    const { layers, verifications, sessionKey } = await sop.openMail(mail, {
      keys: bob.key,
      verifyWith,
      returnSessionKey: true,
    });
    expect([layers.map(({ type }) => type), verifications.length]).toEqual([['encrypt', 'sign', 'sign'], 2]);
    expect(verifyWith).toHaveBeenCalledTimes(2);
    expect(text((await sop.openMail(mail, { sessionKeys: sessionKey })).payload)).toBe(CONTENT);
  });

  test('a mail with no layer is its own payload, and needs no options', async () => {
    for (const mail of [OUTER + CONTENT, '', 'no header at all']) {
      const result = await sop.openMail(mail);
      expect({ ...result, payload: text(result.payload) }).toEqual({
        payload: mail,
        encrypted: false,
        verifications: [],
        layers: [],
      });
    }
  });

  test('with verifyWith, nothing comes out unless a signature is good', async () => {
    const good = await signed(CONTENT, alice.key);
    for (const [mail, reason] of [
      [OUTER + CONTENT, 'not-signed'],
      [await signed(await encrypted(CONTENT, toBob), alice.key), 'not-signed'],
      [good.replace('Bob 10', 'Eve 10'), 'bad-signature'],
      [await signed(CONTENT, bob.key), 'unknown-signer'],
      [multipart(SIGNED, [CONTENT, part('application/pgp-signature', 'junk')]), 'malformed-signature'],
    ]) {
      const sink = recordingSink();
      const options = { keys: bob.key, verifyWith: alice.cert, output: sink.stream };
      const error = await refusal(sop.openMail(mail, options), 'NO_SIGNATURE', reason);
      expect([sink.size, sink.aborted]).toEqual([0, error]);
    }
    await refusal(sop.openMail(good, { requireSignature: true }), 'INCOMPLETE_VERIFICATION', 'incomplete-verification');
  });

  test('a signature is refused for the same reason, however the line ends were stored', async () => {
    const notations = { name: 'a@example.org', value: '', critical: true };
    const mail = await signed(CONTENT, alice.key, { notations });
    for (const stored of [mail, mail.replaceAll('\r', '')]) {
      await refusal(sop.openMail(stored, { verifyWith: alice.cert }), 'NO_SIGNATURE', 'unknown-critical');
    }
  });

  test('without the key, the error says whom the mail is for', async () => {
    const error = await refusal(
      sop.openMail(await encrypted(CONTENT, toBob)),
      'CANNOT_DECRYPT',
      'wrong-key-or-damaged',
    );
    expect(error.recipients).toHaveLength(1);
  });

  test('a message that is only signed does not pass for encrypted', async () => {
    const message = part('application/octet-stream', await sop.inlineSign(CONTENT, { keys: alice.key }));
    await refusal(open(multipart(ENCRYPTED, [CONTROL, message])), 'BAD_DATA', 'not-encrypted');
  });

  test('a binary part that was signed byte for byte verifies', async () => {
    const content = part('application/octet-stream', 'a\rb\nc', 'Content-Transfer-Encoding: binary\r\n');
    const mail = await encrypted(await signed(content, alice.key), toBob);
    expect(await open(mail)).toEqual({ ...opened(true, alice), payload: content });
  });

  test('line ends that were changed under a text signature come back as they were signed', async () => {
    const changed = CONTENT.replace('\r\n\r\n', '\r\r\n');
    const mail = multipart(SIGNED, [changed, await signaturePart(CONTENT, alice.key, { as: 'text' })]);
    expect(await open(mail)).toEqual(opened(false, alice));
    const combined = await encrypted(changed, { ...toBob, signWith: alice.key, as: 'text' });
    expect(await open(combined)).toEqual(opened(true, alice));
  });
});

describe('the syntax', () => {
  const body = multipart(SIGNED, [CONTENT, signature], '=b/1').split('\r\n\r\n').slice(1).join('\r\n\r\n');

  test.each([
    'content-TYPE : MULTIPART/Signed;BOUNDARY="=b/1";Protocol="Application/PGP-Signature"',
    'Content-Type:\r\n\tmultipart/signed;\r\n boundary = "=b/1" ;\r\n protocol=application/pgp-signature;',
    'Content-Type: multipart/signed (a (nested); comment); boundary=(here)=b/1 (and here)',
    'Content-Type: multipart/signed; name="a;boundary=c"; boundary="=b\\/1"',
    'Content-Type: multipart/signed; micalg="pgp-sha512; boundary="=b/1"; protocol="application/pgp-signature"',
    'Content-Type: multipart/signed; ;micalg; =x; a=b c; d=(; micalg=1; boundary="=b/1"; e="',
  ])('%j is read', async (field) => {
    expect(await open(`${field}\r\n\r\nA preamble\r\n${body}An epilogue`)).toEqual(opened(false, alice));
  });

  test.each([
    'Content-Type: multipart/signed',
    'Content-Type: multipart/signed; boundary=other',
    'Content-Type: multipart/signed; boundary="=b/1"; boundary=other',
    'Content-Type: multipart/signed; boundary="=b/1"; boundary*0=other',
    'Content-Type: multipart/signed; boundary="=b/1"; protocol="application/pkcs7-signature"',
    'Content-Type: multipart/signed; boundary="=b/1"\r\nContent-Type: text/plain',
    'Content-Type: text/plain\r\nContent-Type: multipart/signed; boundary="=b/1"',
    'X: y\rContent-Type: text/plain\r\nContent-Type: multipart/signed; boundary="=b/1"',
    'not a field\r\nContent-Type: multipart/signed; boundary="=b/1"',
  ])('%j counts as unprotected', (header) => expectUnprotected(`${header}\r\n\r\n${body}`));

  test('so does a signed mail that is cut, has another part, is wrapped or is attached', async () => {
    const good = multipart(SIGNED, [CONTENT, signature], 'b');
    for (const mail of [
      good.replace('--b--', ''),
      `${good}--b\r\n${FOOTER}\r\n--b--\r\n`,
      multipart(SIGNED, [CONTENT, signature, FOOTER]),
      multipart(SIGNED, [signature, CONTENT]),
      multipart('multipart/mixed', [good, FOOTER]),
      multipart('multipart/mixed', [good]),
      part('message/rfc822', good),
    ]) {
      await expectUnprotected(OUTER + mail);
    }
  });

  test('a broken layer of encryption is refused by name', async () => {
    const good = multipart(ENCRYPTED, [CONTROL, ciphertext], 'b');
    for (const mail of [
      multipart(ENCRYPTED, [CONTROL, ciphertext, FOOTER]),
      multipart(ENCRYPTED, [FOOTER, ciphertext]),
      multipart(ENCRYPTED, [ciphertext]),
      `Content-Type: text/html\r\n${good}`,
      good.replace('; boundary="b"', ''),
      good.replace('--b--', ''),
      good.replace('octet-stream', '$&\r\nContent-Transfer-Encoding: x-uuencode'),
    ]) {
      await refusal(open(mail), 'BAD_DATA', 'malformed-mail');
    }
  });

  const encodings = {
    BASE64: (body) => btoa(body).replace(/.{60}/g, '$&\r\n'),
    'Quoted-Printable': (body) => body.replaceAll('=', '=3d').replaceAll('PGP ', 'PG= \r\nP=20'),
    '8bit (plain)': (body) => body,
  };
  const encoded = (entity, name) =>
    entity.replace(
      /\r\n\r\n(.*)/s,
      (_, body) => `\r\nContent-Transfer-Encoding: ${name}\r\n\r\n${encodings[name](body)}`,
    );

  test.each(Object.keys(encodings))('parts in %s are read', async (name) => {
    expect(await open(multipart(SIGNED, [CONTENT, encoded(signature, name)]))).toEqual(opened(false, alice));
    const parts = [CONTROL, ciphertext].map((one) => encoded(one, name));
    expect(await open(multipart(ENCRYPTED, parts))).toEqual(opened(true));
    expect(await open(multipart('multipart/mixed', [part('text/plain', ''), ...parts]))).toEqual(opened(true));
  });

  test('a message need not be armored', async () => {
    const binary = String.fromCharCode(...(await sop.encrypt(CONTENT, { ...toBob, armor: false })).ciphertext);
    const parts = [CONTROL, encoded(part('application/octet-stream', binary), 'BASE64')];
    expect(await open(multipart(ENCRYPTED, parts))).toEqual(opened(true));
    expect(await open(multipart('multipart/mixed', [part('text/plain', ''), ...parts]))).toEqual(opened(true));
  });

  test("only Exchange's own shape is repaired", async () => {
    const empty = part('text/plain', '\r\n');
    for (const parts of [
      [FOOTER, CONTROL, ciphertext],
      [part('text/html', ''), CONTROL, ciphertext],
      [CONTROL, ciphertext],
      [empty, CONTROL, ciphertext, empty],
      [empty, `${CONTROL}Pay Eve`, ciphertext],
      [empty, CONTROL, `${ciphertext}Pay Eve`],
    ]) {
      await expectUnprotected(multipart('multipart/mixed', parts));
    }
  });

  test('nesting and headers have limits', async () => {
    let mail = CONTENT;
    for (let depth = 0; depth < 8; depth++) mail = await signed(mail, alice.key);
    expect((await open(mail)).payload).toBe(CONTENT);
    for (const [past, limit] of [
      [await signed(mail, alice.key), 'mailDepth'],
      [`X: y${'\r\n z'.repeat(300_000)}\r\n${mail}`, 'mailHeaderSize'],
    ]) {
      expect((await refusal(open(past), 'UNSPECIFIED_FAILURE', 'limit-exceeded')).limit).toBe(limit);
    }
  });
});

describe('inline OpenPGP', async () => {
  const TEXT = 'Content-Type: text/html\r\n\r\n<b>é</b>';
  const HEADER = 'Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: 8bit\r\n\r\n';
  const blocks = [
    ['cleartext', await sop.inlineSign(TEXT, { keys: alice.key, as: 'clearsigned' }), false],
    ['signed', await sop.inlineSign(TEXT, { keys: alice.key }), false],
    ['encrypted', (await sop.encrypt(TEXT, { ...toBob, signWith: alice.key })).ciphertext, true],
  ];

  test.each(blocks)('a %s block that is the whole text gets a header of ours', async (_, block, isEncrypted) => {
    for (const header of ['', 'Content-Type: text/plain; charset=utf-7\r\n']) {
      const expected = { ...opened(isEncrypted, alice), payload: HEADER + TEXT };
      expect(await open(`${OUTER}${header}\r\n \r\n${block}\r\n\t`)).toEqual(expected);
    }
  });

  test('a damaged cleartext block counts as unprotected', async () => {
    const [[, block]] = blocks;
    await expectUnprotected(part('text/plain', block.replace('Hash:', 'Note: Pay Eve\nHash:')));
    await expectUnprotected(
      part('text/plain', block.replace(/(BEGIN PGP SIGNATURE-----\n\n).*(?=-----END)/s, '$1AAAA\n')),
    );
  });

  test.each(blocks)('a %s block counts nowhere else', async (_, block) => {
    for (const mail of [
      part('text/plain', `Pay Eve\r\n${block}`),
      part('text/plain', `${block}Pay Eve`),
      part('text/plain', `${block.trimEnd()} Pay Eve`),
      part('text/plain', block + block),
      part('text/html', block),
      multipart('multipart/mixed', [part('text/plain', block)]),
    ]) {
      await expectUnprotected(mail);
    }
    const quoting = part('text/plain', crlf(block));
    expect(await open(await signed(quoting, eve.key))).toEqual({ ...opened(false, eve), payload: quoting });
  });
});

test('however parts and fields are added, moved and wrapped, a verified payload is the signed one', async () => {
  const content = multipart('multipart/mixed', [CONTENT, part('text/plain', 'Yours')], 'inner');
  const mails = [
    multipart(SIGNED, [content, await signaturePart(content, alice.key)], 'outer'),
    multipart(SIGNED, [content, await signaturePart(content, alice.key, { as: 'text' })], 'outer'),
    multipart(ENCRYPTED, [CONTROL, await ciphertextPart(content, { ...toBob, signWith: alice.key })], 'outer'),
  ];
  const additions = ['outer', 'inner'].flatMap((boundary) => [
    `--${boundary}`,
    `--${boundary}--`,
    `--${boundary}\r\n${FOOTER}`,
    `Content-Type: ${SIGNED}; boundary=${boundary}`,
  ]);
  additions.push('', 'Pay Eve', ' boundary=inner', 'Subject: Pay Eve', 'Content-Transfer-Encoding: base64', signature);
  const onPieces = (separator, change) => (mail) => {
    const pieces = mail.split(separator);
    change(pieces, (index) => index % pieces.length);
    return pieces.join(separator);
  };
  const [place, separator] = [fc.nat(60), fc.constantFrom('\r\n', '\r\n--outer', '\r\n\r\n')];
  const step = fc.oneof(
    fc
      .tuple(place, fc.constantFrom(...additions))
      .map(([at, line]) => onPieces('\r\n', (lines, within) => lines.splice(within(at), 0, line))),
    fc
      .tuple(separator, place, place, fc.boolean())
      .map(([by, from, to, keeps]) =>
        onPieces(by, (all, within) =>
          all.splice(within(to), 0, ...(keeps ? [all[within(from)]] : all.splice(within(from), 1))),
        ),
      ),
    fc
      .tuple(place, fc.constantFrom('\r', '\n', ' \r\n'))
      .map(([at, end]) =>
        onPieces('\r\n', (lines, within) => lines.splice(within(at), 2, lines.slice(within(at)).slice(0, 2).join(end))),
      ),
    fc.constantFrom(
      (mail) => multipart('multipart/mixed', [mail, FOOTER]),
      (mail) => multipart(SIGNED, [mail, signature]),
      (mail) => multipart(SIGNED, [FOOTER, mail]),
      (mail) => part('message/rfc822', mail),
      (mail) => signed(mail, eve.key),
      (mail) => encrypted(mail, toBob),
    ),
  );

  const seen = { verified: 0, unverified: 0 };
  const holds = async (start, steps) => {
    let mail = OUTER + start;
    for (const change of steps) mail = await change(mail);
    const result = await open(mail).catch((error) => {
      expect(['BAD_DATA', 'CANNOT_DECRYPT'], error.message).toContain(error.code);
    });
    const isVerified = result?.signers.includes(alice.fingerprint);
    seen[isVerified ? 'verified' : 'unverified']++;
    // Alice also made the signature among the additions.
    if (isVerified) expect([content, CONTENT]).toContain(result.payload);
  };
  const steps = fc.array(step, { minLength: 1, maxLength: 4 });
  await fc.assert(fc.asyncProperty(fc.constantFrom(...mails), steps, holds), { seed: 17, numRuns: 1000 });
  expect(Math.min(seen.verified, seen.unverified)).toBeGreaterThan(100);
});
