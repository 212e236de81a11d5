// How the time of a call grows with its input, and for how long it holds the event loop.
import assert from 'node:assert';
import * as sop from 'sop-wasm';
import { packet, SignatureType, serialize, signaturePacket, takeApart } from '../test/support/forge.js';
import { randomBytes } from './cases.mjs';
import { median } from './measure.mjs';
import { rounded, table } from './report.mjs';

const MiB = 1 << 20;
const BINARY = { armor: false };
const discard = () => ({ output: new WritableStream() });
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** @template T @param {number} count @param {(index: number) => T | Promise<T>} make */
async function many(count, make) {
  const all = [];
  while (all.length < count) all.push(await make(all.length));
  return all;
}

/** The CPU time of a call, and the longest time between two turns of the event loop. @param {() => Promise<unknown>} call */
async function measure(call) {
  const runs = await many(3, async () => {
    // A source that fails ends its instance, and with it Sequoia's cache of checked signatures.
    await assert.rejects(sop.dearmor(new ReadableStream({ pull: (source) => source.error(new Error('failed')) })));
    let [last, stallMs] = [performance.now(), 0];
    const look = () => {
      stallMs = Math.max(stallMs, performance.now() - last);
      last = performance.now();
    };
    const [timer, start] = [setInterval(look, 1), cpuMs()];
    await call();
    look();
    clearInterval(timer);
    return { ms: cpuMs() - start, stallMs };
  });
  return { ms: median(runs.map(({ ms }) => ms)), stallMs: median(runs.map(({ stallMs }) => stallMs)) };
}

/** What any key or keyring can be given to. @param {Uint8Array} keys */
async function callsOnKeys(keys) {
  const certs = await sop.extractCert(keys, BINARY);
  const { ciphertext } = await sop.encrypt('x', { certs, ...BINARY });
  const { signatures } = await sop.sign('x', { keys });
  const handle = await sop.loadKeys(keys);
  return {
    inspectCerts: () => sop.inspectCerts(certs),
    extractCert: () => sop.extractCert(keys),
    mergeCerts: () => sop.mergeCerts(certs, { updates: certs }),
    mergeKeys: () => sop.mergeKeys(keys, { updates: keys }),
    minimizeCerts: () => sop.minimizeCerts(certs),
    splitCerts: () => sop.splitCerts(certs),
    loadKeys: () => sop.loadKeys(keys),
    updateKey: () => sop.updateKey(keys),
    revokeKey: () => sop.revokeKey(keys),
    editKey: () => sop.editKey(keys, { expires: new Date('2099-01-01') }),
    sign: () => sop.sign('x', { keys }),
    verify: () => sop.verify('x', { signatures, certs }),
    encrypt: () => sop.encrypt('x', { certs }),
    decrypt: () => sop.decrypt(ciphertext, { keys: handle }),
  };
}

/** For each row, what makes its calls for a size. @param {string} key @param {Uint8Array} cert */
async function dimensions(key, cert) {
  const keys = await many(3000, () => sop.generateKey({ userIds: 'Other', ...BINARY }));
  const certs = await many(keys.length, (index) => sop.extractCert(keys[index], BINARY));
  const first = (list, count) => Buffer.concat(list.slice(0, count));
  const { signatures } = await sop.sign('x', { keys: key });
  const callsOnKeyring = (certs) => ({
    verify: () => sop.verify('x', { signatures, certs }),
    inspectCerts: () => sop.inspectCerts(certs),
    splitCerts: () => sop.splitCerts(certs),
    loadCerts: () => sop.loadCerts(certs),
    mergeCerts: () => sop.mergeCerts(cert, { updates: certs }),
  });
  const [owner, stranger] = [await takeApart(key), await takeApart(await sop.generateKey())];
  const signed = { key: owner.primary, userID: owner.key.users[0].userID };
  const certifications = await many(10_000, async () =>
    serialize(await signaturePacket(stranger.primary, signed, { signatureType: SignatureType.certGeneric })),
  );
  const firstSubkey = (await sop.readPacketPile(cert)).children.find(({ tag }) => tag === 'public-subkey').offset;

  return {
    async keys(count) {
      const [all, authorities] = [first(keys, count), first(certs, count)];
      const certified = await sop.certifyUserId(certs[0], { keys: all, userIds: 'Other' });
      return {
        ...(await callsOnKeys(all)),
        certifyUserId: () => sop.certifyUserId(certs[0], { keys: all, userIds: 'Other' }),
        validateUserId: () => sop.validateUserId(certified, { userId: 'Other', authorities }),
      };
    },
    async 'User IDs'(count) {
      const userIds = await many(count, (index) => `User ${index} <user@example.org>`);
      const named = await sop.generateKey({ userIds, ...BINARY });
      const claims = await sop.extractCert(named);
      return {
        ...(await callsOnKeys(named)),
        generateKey: () => sop.generateKey({ userIds }),
        editKey: () => sop.editKey(named, { revokeUserIds: userIds.slice(1) }),
        minimizeCerts: () => sop.minimizeCerts(claims, { userIds }),
        certifyUserId: () => sop.certifyUserId(claims, { keys: key, userIds }),
      };
    },
    async subkeys(count) {
      const addSubkeys = await many(count, (index) => ({ usage: index % 2 ? 'sign' : 'encrypt' }));
      const large = await sop.editKey(key, { addSubkeys, ...BINARY });
      const revokeSubkeys = (await sop.inspectCerts(large))[0].subkeys.map(({ fingerprint }) => ({ fingerprint }));
      return { ...(await callsOnKeys(large)), editKey: () => sop.editKey(large, { addSubkeys, revokeSubkeys }) };
    },
    async recipients(count) {
      const to = Buffer.concat([first(certs, count - 1), cert]);
      const [named, hidden] = await many(2, async (index) => {
        return (await sop.encrypt('x', { certs: to, signWith: key, hideRecipients: index === 1 })).ciphertext;
      });
      return {
        encrypt: () => sop.encrypt('x', { certs: to }),
        inspectMessage: () => sop.inspectMessage(named),
        'decrypt, named': () => sop.decrypt(named, { keys: key }),
        'decrypt, hidden': () => sop.decrypt(hidden, { keys: key }),
      };
    },
    async 'loose signatures'(count) {
      const revocations = await sop.revokeKey(first(keys, count), { standalone: true, ...BINARY });
      return callsOnKeyring(Buffer.concat([first(certs, count), cert, revocations]));
    },
    async 'unreadable certificates'(count) {
      const ofVersion5 = await many(count, () => packet(6, [5, 0, 0, 0, 1, 27, 0, 0, 0, 32], randomBytes(32)));
      return callsOnKeyring(Buffer.concat([...ofVersion5, cert]));
    },
    async 'certifications on one User ID'(count) {
      const added = first(certifications, count);
      return callsOnKeyring(Buffer.concat([cert.subarray(0, firstSubkey), added, cert.subarray(firstSubkey)]));
    },
    async 'MiB of cleartext on one line'(count) {
      const message = await sop.inlineSign(Buffer.alloc(count * MiB, 'x'), { keys: key, as: 'clearsigned' });
      return { inlineVerify: () => sop.inlineVerify(message, { certs: cert }) };
    },
    async 'MiB of data'(count) {
      const data = randomBytes(count * MiB);
      const { ciphertext } = await sop.encrypt(data, { certs: cert, signWith: key, ...BINARY });
      return {
        encrypt: () => sop.encrypt(data, { certs: cert, ...discard() }),
        decrypt: () => sop.decrypt(ciphertext, { keys: key }),
        'decrypt, verified': () => sop.decrypt(ciphertext, { keys: key, verifyWith: cert, ...discard() }),
      };
    },
  };
}

const SMALLER = {
  'unreadable certificates': 5000,
  'certifications on one User ID': 1000,
  'MiB of cleartext on one line': 10,
  'MiB of data': 20,
};

/** @param {string} key @param {Uint8Array} cert */
export async function growth(key, cert) {
  const rows = [];
  for (const [name, callsFor] of Object.entries(await dimensions(key, cert))) {
    const count = SMALLER[name] ?? 300;
    const [few, tenfold] = [await callsFor(count), await callsFor(10 * count)];
    const results = [];
    for (const call of Object.keys(few)) {
      const [small, large] = [await measure(few[call]), await measure(tenfold[call])];
      results.push({ call, small, large, ratio: large.ms / small.ms });
    }
    const { call, small, large, ratio } = results.reduce((one, other) => (other.ratio > one.ratio ? other : one));
    rows.push([
      `${count.toLocaleString('en')} → ${(10 * count).toLocaleString('en')} ${name}`,
      `${call}, of ${results.length}`,
      `${rounded(small.ms)} → ${rounded(large.ms)}`,
      rounded(ratio),
      rounded(Math.max(...results.map((result) => result.large.stallMs))),
    ]);
  }
  return table(
    ['Ten times the input', 'Call that grows most', 'CPU time, ms', 'Ratio', 'Longest stall of any, ms'],
    rows,
  );
}
