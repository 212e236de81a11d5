// Opens a mail. All that is shown comes from inside its OpenPGP layers, but for header fields that are only outside.
import type { Email } from 'postal-mime';
import * as sop from 'sop-wasm';
import type { Caller, MailField, OpenedMail } from '../../protocol.js';
import { inspectOne } from '../inspect.js';
import { prepare } from '../prepare.js';
import { doubtsIn, signersOf } from '../signatures.js';
import { attachmentsOf, mailboxesOf, parse, parseHeader, parseProtected, spell, subjectOf, valuesOf } from './mime.js';
import { findLegacyDisplay, isConfidential } from './protection.js';
import { identitiesOf, judgeSender } from './sender.js';

/** A mail is held in memory, several times over. */
const LARGEST_MAIL = 100 << 20;
const SHOWN: MailField['name'][] = ['From', 'To', 'Cc', 'Date', 'Subject'];

function readField(email: Email, name: MailField['name']) {
  if (name === 'Subject') return subjectOf(email);
  if (name !== 'Date') return spell(mailboxesOf(email, name));
  const date = new Date(email.date ?? Number.NaN);
  return Number.isNaN(date.getTime())
    ? ''
    : date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

export const openMail = (input: string | File, caller: Caller) => readMail(new Blob([input]), caller);

export async function readMail(mail: Blob, caller: Caller, { isEmbedded = false } = {}): Promise<OpenedMail> {
  if (mail.size > LARGEST_MAIL) throw new Error('it is too large; the limit for a mail is 100 MiB');
  const { keyring, opening } = await prepare(caller);
  const opened = await sop.openMail(mail, opening);
  const { payload, encrypted, verifications, layers, embedded = [], embeddedIncomplete, unsignedCharset } = opened;
  const inner = await (layers.length > 0 ? parseProtected(payload) : parse(payload));
  const outer = await parseHeader(mail);
  const sourceOf = (name: string) => (valuesOf(inner, name).length > 0 ? inner : outer);

  const signers = signersOf(keyring, verifications);
  const fields = SHOWN.map((name) => {
    const source = sourceOf(name);
    return {
      name,
      value: readField(source, name),
      isSigned: signers.length > 0 && source === inner,
      isConfidential: encrypted && source === inner && isConfidential(inner, name),
    };
  }).filter(({ value }) => value);
  if (fields.length + layers.length + embedded.length === 0) throw new Error('it does not look like a mail');

  const from = mailboxesOf(sourceOf('From'), 'From');
  const certs: sop.CertInfo[] = [];
  for (const signer of signers) {
    const info = await inspectOne(keyring.find(signer.fingerprint)?.cert ?? '');
    certs.push(info);
    // A key may have several names. The one that matters is the one with the sender's address.
    signer.name = identitiesOf(from, info.identities).find(({ revoked }) => !revoked)?.userId ?? signer.name;
  }
  const legacy = encrypted ? await findLegacyDisplay(payload, inner) : undefined;
  const content = legacy?.content ?? inner;
  return {
    encrypted,
    signers,
    ...doubtsIn(layers),
    // A part of a mail need not name a sender.
    ...(isEmbedded && from.length === 0 ? { warnings: [] } : judgeSender(from, mailboxesOf(outer, 'From'), certs)),
    fields,
    text: content.text ?? '',
    html: content.html,
    legacyFields: legacy?.legacyFields,
    attachments: attachmentsOf(content),
    embedded,
    embeddedIncomplete,
    unsignedCharset,
    whole: new Blob([payload]),
  };
}
