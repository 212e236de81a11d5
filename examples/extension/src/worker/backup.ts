// Everything that is stored, as one keyring that an import or GnuPG takes.
import { read } from './storage.js';

/** Nothing is parsed or unlocked, so no item can make it fail. An import joins each key with its certificate. */
export async function exportBackup() {
  const blocks = Object.values(await read()).flatMap(({ key, cert }) => (key ? [key, cert] : [cert]));
  if (blocks.length === 0) throw new Error('there are no keys to back up');
  // With this type, the browser saves the data and never renders it.
  return new Blob(blocks, { type: 'application/octet-stream' });
}
