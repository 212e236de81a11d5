// Reads the tables of docs/from-openpgpjs.md, and runs the code in their cells.
import * as openpgp from 'openpgp';
import * as sop from 'sop-wasm';
import { read } from './samples.js';

const page = read('docs/from-openpgpjs.md');

/** The cells of every table row in one section, without the tables' heads. */
function tableRows(heading) {
  const section = page.split(/^## /m).find((text) => text.startsWith(`${heading}\n`));
  const lines = section.replace(/^\|.*\n\|-.*\n/gm, '').match(/^\|.*/gm);
  return lines.map((line) => line.split('|').slice(1, -1)).map((cells) => cells.map((cell) => cell.trim()));
}

function codeIn(cell) {
  const code = cell.match(/^`([^`]+)`$/)?.[1];
  if (!code) throw new Error(`this cell is not one piece of code, so it cannot be run: ${cell}`);
  return code;
}

export const rows = tableRows('Call by call').map(([job, theirs, ours]) => ({
  job,
  theirs: codeIn(theirs),
  ours: codeIn(ours),
}));

/** An entry about only one use of a function, which has words beside its names, does not account for the function. */
export const withoutCounterpart = tableRows('What has no counterpart').map(([what, why]) => ({
  names: /^(`[\w.]+`(, |$))+$/.test(what) ? what.match(/[\w.]+/g) : [],
  why,
}));

const readKey = (key) => openpgp.readKey(typeof key === 'string' ? { armoredKey: key } : { binaryKey: key });

function readMessage(message) {
  if (typeof message !== 'string') return openpgp.readMessage({ binaryMessage: message });
  return message.startsWith('-----BEGIN PGP SIGNED')
    ? openpgp.readCleartextMessage({ cleartextMessage: message })
    : openpgp.readMessage({ armoredMessage: message });
}

// The names that mean something different on each side, as the page says. Each is made from the same given value.
const THEIR_NAMES = {
  key: readKey,
  other: readKey,
  newer: readKey,
  privateKey: readKey,
  publicKey: readKey,
  encrypted: readMessage,
  signed: readMessage,
  message: (data) => openpgp.createMessage(typeof data === 'string' ? { text: data } : { binary: data }),
  signature: (armoredSignature) => openpgp.readSignature({ armoredSignature }),
  subkey: async (fingerprint, { privateKey }) =>
    (await readKey(privateKey)).subkeys.find((each) => each.getFingerprint() === fingerprint.toLowerCase()),
  sessionKey(text) {
    const [cipher, hex] = text.split(':');
    return { algorithm: openpgp.enums.read(openpgp.enums.symmetric, Number(cipher)), data: Buffer.from(hex, 'hex') };
  },
};
const OUR_NAMES = {
  info: async (_, { key }) => (await sop.inspectCerts(key))[0],
  subkey: async (fingerprint, { privateKey }) =>
    (await sop.inspectCerts(privateKey))[0].subkeys.find((each) => each.fingerprint === fingerprint),
};

const AsyncFunction = (async () => {}).constructor;

async function evaluate(code, library, meanings, given) {
  const scope = { ...library, ...given };
  for (const [name, make] of Object.entries(meanings)) {
    if (new RegExp(`\\b${name}\\b(?!:)`).test(code)) scope[name] = await make(given[name], given);
  }
  return new AsyncFunction(...Object.keys(scope), `'use strict'; return (${code});`)(...Object.values(scope));
}

/** Runs a cell of the left column, with OpenPGP.js's exports and the given names in scope. */
export const runTheirs = (code, given) => evaluate(code, openpgp, THEIR_NAMES, given);

/** Runs a cell of the right column, with our exports and the given names in scope. */
export const runOurs = (code, given) => evaluate(code, sop, OUR_NAMES, given);
