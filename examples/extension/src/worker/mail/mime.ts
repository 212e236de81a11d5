// Reads MIME with postal-mime. The library leaves that to the application.
import PostalMime, { addressParser, decodeWords, type Email, type Mailbox } from 'postal-mime';

/** The library refuses a longer header. */
const LONGEST_HEADER = 1 << 20;

export async function parse(entity: string | Uint8Array) {
  try {
    // Otherwise an attached mail's sender and text would pass for a part of the body.
    return await PostalMime.parse(entity, { forceRfc822Attachments: true });
  } catch (cause) {
    throw new Error('it is too large or too complex to open safely', { cause });
  }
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

/** The body as plain text. No HTML reaches the page, so none can be rendered or load anything. */
export async function textOf({ text, html }: Email) {
  if (text?.trim() || !html) return text ?? '';
  // postal-mime turns HTML into text only where it stands beside a plain part.
  const boundary = crypto.randomUUID();
  const parts = `--${boundary}\n\n\n--${boundary}\nContent-Type: text/html; charset=utf-8\n\n${html}\n--${boundary}--\n`;
  return (await parse(`Content-Type: multipart/mixed; boundary=${boundary}\n\n${parts}`)).text?.trim() ?? '';
}

/** The names are the sender's, so they lose whatever could make a path, hide a file or disguise its ending. */
export const attachmentsOf = ({ attachments }: Email) =>
  attachments.map(({ filename, content }) => {
    const name = filename?.replace(/[\p{C}/\\:]/gu, '_').replace(/^[.\s]+/, '');
    return new File([content as ArrayBuffer], name || 'attachment');
  });
