// The browser's build in Node, where it is the one that does not use node:crypto.
import crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { primary, rsaKey } from './handmade.js';

/** A copy of its own for each `name`, on the package's module or on another. */
export async function browserBuild(name, module) {
  const wasm = import.meta.resolve('sop-wasm/sop.wasm');
  const library = await import(`${new URL('browser.js', wasm)}?${name}`);
  await library.init(module ?? readFileSync(new URL(wasm)));
  return library;
}

/** Where OpenSSL declines, the module takes over in silence. @param {typeof import('sop-wasm')} sop */
export async function usesOpenssl(sop) {
  const { privateDecrypt } = crypto;
  let hasAnswered = false;
  crypto.privateDecrypt = (...args) => {
    const power = privateDecrypt(...args);
    hasAnswered = true;
    return power;
  };
  syncBuiltinESMExports();
  await sop.sign('x', { keys: primary(rsaKey({ bits: 1024 }), { secret: true }), allow: ['weak-keys'] });
  crypto.privateDecrypt = privateDecrypt;
  syncBuiltinESMExports();
  return hasAnswered;
}
