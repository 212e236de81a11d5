import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import * as sop from 'sop-wasm';
import { expect, test } from 'vitest';
import { check, expected, KINDS, manyRoundTrips, ROUNDS, SWEPT, wrapping } from './checks.js';

const synced = (work) => () => {
  syncBuiltinESMExports();
  return work();
};
const onNode = (wrap, work) =>
  wrapping(crypto, ['sign', 'diffieHellman'], wrap, synced(work)).finally(syncBuiltinESMExports);

test.each(KINDS)('who does the steps of %j', async (kind, loaded) => {
  // Node imports a key too slowly for one step, and never asks WebCrypto.
  const inNode = { plain: Array(3).fill('module'), lacking: loaded };
  expect(await check(sop, onNode, kind)).toEqual({ ...expected(kind, loaded), ...inNode });
});

test.each(SWEPT)('results of %s with leading zeros are right too', async (algorithm) => {
  expect(await manyRoundTrips(sop, algorithm)).toBe(ROUNDS);
});

test.each(['ed25519', 'nistp256'])('a wrong signature of the platform never revokes a %s key', async (algorithm) => {
  const keys = await sop.loadKeys(await sop.generateKey({ algorithm }));
  const revoking = onNode(
    (sign) => sign().reverse(),
    () => sop.revokeKey(keys),
  );
  await expect(revoking).rejects.toMatchObject({ reason: 'secret-mismatch' });
});

test('a wrong RSA signature of the platform is made again in the module', async () => {
  const keys = await sop.loadKeys(await sop.generateKey({ algorithm: 'rsa2048' }));
  const { signatures } = await onNode(
    (sign) => sign().reverse(),
    () => sop.sign('x', { keys }),
  );
  expect((await sop.verify('x', { signatures, certs: keys })).verifications).toHaveLength(1);
});

test.each(['ed25519', 'nistp256'])(
  'a %s signature of the wrong size is made again in the module',
  async (algorithm) => {
    const keys = await sop.loadKeys(await sop.generateKey({ algorithm }));
    const { signatures } = await onNode(
      (sign) => sign().subarray(1),
      () => sop.sign('x', { keys }),
    );
    expect((await sop.verify('x', { signatures, certs: keys })).verifications).toHaveLength(1);
  },
);
