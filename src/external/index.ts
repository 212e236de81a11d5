import { ENGINE } from '../call/call.js';
import { invalidOption } from '../error.js';
import * as api from '../index.js';
import type { Sop } from '../sop.js';
import { processEngine } from './engine.js';

export { SopError } from '../error.js';
export type { Sop };

/**
 * Puts any SOP executable behind this package's API. `command` is its path, or that and its first arguments.
 *
 * No shell runs it, and no secret is among its arguments: keys and passwords go to it as descriptors (`@FD:`), or on
 * Windows in files in the user's temporary folder, which are as private as that folder is.
 */
export function externalSop(command: string | readonly string[]): Sop {
  const words = [command].flat();
  if (words.length === 0 || !words.every((word) => typeof word === 'string')) {
    throw invalidOption('command must be a string or an array of strings');
  }
  const engine = processEngine(words);
  const via = <Options>(options: Options) => ({ ...options, [ENGINE]: engine });
  return {
    version: (options) => api.version(via(options)),
    listProfiles: (operation, options) => api.listProfiles(operation, via(options)),
    generateKey: (options) => api.generateKey(via(options)),
    changeKeyPassword: (keys, options) => api.changeKeyPassword(keys, via(options)),
    revokeKey: (keys, options) => api.revokeKey(keys, via(options)),
    extractCert: (keys, options) => api.extractCert(keys, via(options)),
    updateKey: (keys, options) => api.updateKey(keys, via(options)),
    mergeCerts: (certs, options) => api.mergeCerts(certs, via(options)),
    certifyUserId: (certs, options) => api.certifyUserId(certs, via(options)),
    validateUserId: (certs, options) => api.validateUserId(certs, via(options)),
    sign: (data, options) => api.sign(data, via(options)),
    verify: (data, options) => api.verify(data, via(options)),
    encrypt: (data, options) => api.encrypt(data, via(options)),
    decrypt: (ciphertext, options) => api.decrypt(ciphertext, via(options)),
    inlineSign: (data, options) => api.inlineSign(data, via(options)),
    inlineVerify: (message, options) => api.inlineVerify(message, via(options)),
    inlineDetach: (message, options) => api.inlineDetach(message, via(options)),
    armor: (data, options) => api.armor(data, via(options)),
    dearmor: (data, options) => api.dearmor(data, via(options)),
  };
}
