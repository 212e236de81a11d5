// The other implementations, each behind the `Sop` interface.
import { SopError } from 'sop-wasm';
import { externalSop } from 'sop-wasm/external';
import { findProgram } from '../support/machine.js';
import { gnupgSop } from './drivers/gnupg.mjs';
import { openpgpjsSop } from './drivers/openpgpjs.mjs';
import { rnpSop } from './drivers/rnp.mjs';
import { NotOffered } from './not-offered.mjs';

/** @typedef {import('sop-wasm').Sop} Sop */

/**
 * Makes a peer throw `NotOffered` for an operation or a profile that it lacks. Our own side is never excused so.
 * @param {Partial<Sop>} peer
 * @returns {Sop}
 */
function lenient(peer) {
  /** @param {keyof Sop} name */
  const operation =
    (name) =>
    async (/** @type {unknown[]} */ ...args) => {
      if (!peer[name]) throw new NotOffered();
      try {
        return await peer[name](...args);
      } catch (error) {
        const lacks =
          error instanceof SopError && ['UNSUPPORTED_SUBCOMMAND', 'UNSUPPORTED_PROFILE'].includes(error.code);
        throw lacks ? new NotOffered() : error;
      }
    };
  return new Proxy({}, { get: (_, name) => operation(name) });
}

/** @param {string} name */
const executable = (name) => ({ name, sop: findProgram(name) && externalSop(name) });

/** @type {{ name: string, sop?: Sop }[]} An absent peer has no `sop`. */
export const PEERS = [
  ...['sqop', 'rsop', 'pgpainless-cli'].map(executable),
  { name: 'GnuPG', sop: findProgram('gpg') && gnupgSop },
  { name: 'RNP', sop: findProgram('rnp') && rnpSop },
  { name: 'OpenPGP.js', sop: openpgpjsSop },
].map(({ name, sop }) => ({ name, sop: sop && lenient(sop) }));
