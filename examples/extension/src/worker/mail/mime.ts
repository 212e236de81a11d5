// Reads MIME with postal-mime. The library leaves that to the application.
import PostalMime, { addressParser, decodeWords, type Email, type Mailbox } from 'postal-mime';

/** The library refuses a longer header. */
const LONGEST_HEADER = 1 << 20;

export async function parse(entity: string | Uint8Array | Blob) {
  try {
    // Otherwise an attached mail's sender and text would pass for a part of the body.
    return await PostalMime.parse(entity, { forceRfc822Attachments: true });
  } catch (cause) {
    throw new Error('it is too large or too complex to open safely', { cause });
  }
}

/**
 * Anyone can wrap a signed text as a mail, whose first paragraph a parser would hide as a header. So what has no
 * `Content-` field is all text.
 */
export async function parseProtected(payload: Uint8Array<ArrayBuffer>) {
  const email = await parse(payload);
  if (email.headers.some(({ key, value }) => /^content-[\w-]+$/.test(key) && value)) return email;
  return parse(new Blob(['Content-Type: text/plain; charset=utf-8\n\n', payload]));
}

/** Reads only the header, so that nothing else outside the protection can be shown by mistake. */
export async function parseHeader(mail: Blob) {
  const [header = ''] = (await mail.slice(0, LONGEST_HEADER).text()).split(/\n\r?\n/, 1);
  return parse(`${header}\n\n`);
}

/** Every field of that name. postal-mime's own `from` and `subject` are only the first. */
export const valuesOf = ({ headers }: Email, name: string) =>
  headers.filter(({ key }) => key === name.toLowerCase()).map(({ value }) => value);

export const mailboxesOf = (email: Email, name: string): Mailbox[] =>
  valuesOf(email, name)
    .flatMap((value) => addressParser(value))
    .flatMap((entry) => entry.group ?? [entry]);

export const spell = (mailboxes: Mailbox[]) =>
  mailboxes.map(({ name, address }) => (name && address ? `${name} <${address}>` : address || name)).join(', ');

export const subjectOf = (email: Email) => decodeWords(valuesOf(email, 'Subject')[0] ?? '');

/** The name is the sender's, so it loses whatever could make a path, hide a file or disguise its ending. */
export const fileOf = (content: BlobPart, name: string | null) =>
  new File([content], name?.replace(/[\p{C}/\\:]/gu, '_').replace(/^[.\s]+/, '') || 'attachment');

export const attachmentsOf = ({ attachments }: Email) =>
  attachments.map(({ filename, content }) => fileOf(content as ArrayBuffer, filename));
