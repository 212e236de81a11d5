// The page of indexeddb.browsers.test.js. It remembers nothing between loads except what is in IndexedDB.
const sop = await import(new URLSearchParams(location.search).get('entry'));

const outcome = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function inStore(mode, work) {
  const opening = indexedDB.open('mail');
  opening.onupgradeneeded = () => opening.result.createObjectStore('identities');
  const database = await outcome(opening);
  const transaction = database.transaction('identities', mode);
  const committed = new Promise((resolve) => transaction.addEventListener('complete', resolve));
  const result = await outcome(work(transaction.objectStore('identities')));
  await committed;
  database.close();
  return result;
}

const stored = () => inStore('readonly', (store) => store.get('mine'));

async function withKeys(work) {
  const { cert, held } = await stored();
  const keys = await sop.loadKeys(cert, { held });
  try {
    return await work(keys);
  } finally {
    await keys.dispose();
  }
}

export async function enrol() {
  const primary = await crypto.subtle.generateKey('Ed25519', false, ['sign', 'verify']);
  const subkey = await crypto.subtle.generateKey('X25519', false, ['deriveBits']);
  const cert = await sop.createCert({ userIds: 'Ann <ann@example.org>', primary, subkeys: [subkey] });
  await inStore('readwrite', (store) => store.put({ cert, held: [primary, subkey] }, 'mine'));
  return cert;
}

/** For each stored private key, its algorithm and what comes of trying to export it. */
export async function tryExport() {
  const attempt = async ({ privateKey }) => [
    privateKey.algorithm.name,
    await crypto.subtle.exportKey('pkcs8', privateKey).then(
      () => 'exported',
      (error) => error.name,
    ),
  ];
  return Promise.all((await stored()).held.map(attempt));
}

export const sign = (letter) => withKeys(async (keys) => (await sop.sign(letter, { keys })).signatures);

export const decrypt = (bytes) =>
  withKeys((keys) => sop.decrypt(Uint8Array.from(bytes), { keys })).then(
    ({ data }) => ({ letter: new TextDecoder().decode(data) }),
    (error) => ({ code: error.code, reason: error.reason, hasCause: 'cause' in error }),
  );
