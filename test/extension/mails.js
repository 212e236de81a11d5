// The mails that both browsers are given.
import * as sop from 'sop-wasm';
import { person } from '../support/library.js';

export const [alice, bob, mallory] = [await person('Alice'), await person('Bob'), await person('Mallory')];
export const BOB = 'Bob <bob@example.org>';
export const BODY =
  'Alice,\n\nThe release is tagged, and the figures are attached.\nShall we announce it on Monday?\n\nBob';

export const compose = (header, body = 'Hello') => `${header}\n\n${body}\n`.replaceAll('\n', '\r\n');

export const protect = async (mail, options) => new TextDecoder().decode(await sop.protectMail(mail, options));

/** Signed and encrypted to Alice, with an attachment. It says that it is from Bob, whoever signs it. */
export function letter(signWith) {
  const header = `From: ${BOB}
To: Alice <alice@example.org>
Date: ${new Date().toUTCString()}
Subject: The release
Content-Type: multipart/mixed; boundary=part`;
  const body = `--part

${BODY}
--part
Content-Disposition: attachment; filename=figures.csv
Content-Transfer-Encoding: base64

${btoa('1,2,3')}
--part--`;
  return protect(compose(header, body), { certs: alice.cert, signWith });
}

/** Two certificates that can no longer be used: Carol's has expired, and Dave's is revoked. */
export async function lapsedCerts() {
  const carol = await person('Carol', { now: new Date('2022-03-14T12:00Z'), expires: new Date('2025-03-14T12:00Z') });
  return carol.cert + (await sop.revokeKey((await person('Dave')).key));
}

/** Certificates that make thirty with Alice's, Bob's and the lapsed ones. They are listed after those. */
export async function crowd() {
  const names = `Erin Farid Grace Heidi Ivan Judy Kenji Lena Mei Niaj Olivia Peggy Quentin
    Rupert Sybil Trent Uma Victor Walter Wendy Xavier Ximena Yara Yusuf Zara Zoe`.split(/\s+/);
  return (await Promise.all(names.map((name) => person(name)))).map(({ cert }) => cert).join('');
}

/** Runs in the page. Goes to the last key, and says whether that and the work area are then both in view. */
export function showsLastKeyAndWork() {
  const last = document.querySelector('#keys li:last-child');
  last.scrollIntoView();
  return [last, ...document.querySelectorAll('#text, #actions, #status')].every((part) => {
    const { top, bottom } = part.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight;
  });
}

/** Runs in the page. */
export function drop(content) {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([content], 'The release.eml'));
  document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
}
