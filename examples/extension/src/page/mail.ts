// An opened mail: who signed it, its header, its text and its attachments.
import type { EmbeddedMessage } from 'sop-wasm';
import { withoutLegacyDisplay } from '../legacy-display.js';
import type { MailField, OpenedMail } from '../protocol.js';
import { byId, element, safeName, sizeOf } from './dom.js';
import { htmlToText } from './html-text.js';
import { describeSigner, describeStranger, downloadUrl, showStatus, type Tone } from './result.js';

function verdict({ signers, strangers, broken, isFromSigner, warnings }: OpenedMail): [Tone, string, ...string[]] {
  if (signers.length > 0) {
    if (isFromSigner === false) return ['bad', 'The signer does not match the sender'];
    const isSuspect = warnings.length > 0 || signers.some(({ standing }) => standing === 'Revoked');
    if (isSuspect) return ['doubtful', 'Signed, but take care'];
    return ['good', isFromSigner ? 'Signed by the sender' : 'Its signature is good'];
  }
  if (broken) return ['bad', 'Its signature does not hold', `Anyone may have written it, because ${broken}.`];
  const [stranger] = strangers;
  return [
    'doubtful',
    'Anyone may have written it',
    stranger === undefined ? 'It is not signed.' : describeStranger(stranger),
  ];
}

function secrecyOf({ encrypted, embedded }: OpenedMail) {
  if (encrypted) return 'It was encrypted.';
  if (!embedded.some(({ kind }) => kind === 'encrypted')) return 'It was not encrypted.';
  return 'It holds an encrypted message, which you can open below. The rest was not encrypted.';
}

function drawField({ name, value, isSigned, isConfidential }: MailField) {
  const marks = [
    isSigned ? '' : element('span', { className: 'badge unsigned' }, 'Not signed'),
    isConfidential ? element('span', { className: 'badge secret' }, 'Confidential') : '',
  ];
  // Each mark has a cell of its own, where no text of the sender's can stand.
  const cells = [element('bdi', {}, safeName(value)), ...marks].map((content) => element('dd', {}, content));
  return [element('dt', {}, name), ...cells];
}

const drawDownload = (data: Blob, name: string, label: string) =>
  element('li', {}, element('a', { className: 'button', href: downloadUrl(data), download: name }, label));

const drawAttachment = (file: File) => drawDownload(file, file.name, `Save ${file.name} (${sizeOf(file.size)})`);

type Open = (message: EmbeddedMessage) => void;

function drawEmbedded(message: EmbeddedMessage, index: number, open: Open) {
  const { kind, filename, data } = message;
  const button = element('button', { onclick: () => open(message) }, `Open ${kind} message ${index + 1}`);
  const name = element('bdi', {}, safeName(filename ?? ''));
  return element(
    'li',
    { className: 'row' },
    button,
    element('span', { className: 'hint' }, name, ` ${sizeOf(data.length)}, not yet checked`),
  );
}

/** What the user should know of a body that is not all there is. */
function noteOn({ text, html }: OpenedMail, body: string) {
  if (/^-----BEGIN PGP (SIGNED )?MESSAGE-----/m.test(body)) {
    return 'It holds an OpenPGP message among other text. If that is not listed here, paste it as text and press Decrypt or Verify.';
  }
  if (!body.trim()) return 'No text could be read from it.';
  return html && !text.trim() ? 'It was written in HTML, and only its text is shown.' : '';
}

const caveatsOf = ({ embeddedIncomplete, unsignedCharset }: OpenedMail) => [
  embeddedIncomplete ? 'It is too large or too complex to search in full, so it may hold more messages.' : '',
  unsignedCharset
    ? `It was read as ${unsignedCharset}, which is not signed, so letters outside ASCII may be wrong.`
    : '',
];

/** An embedded message takes the place of its mail, so that neither can borrow the other's text or verdict. */
export function showMail(mail: OpenedMail, open: Open, isEmbedded: boolean) {
  const trimmed = (text: string) => withoutLegacyDisplay(text, mail.legacyFields ?? []);
  const formatted = mail.html ? trimmed(htmlToText(mail.html)) : '';
  const [body, other] = mail.text.trim() ? [trimmed(mail.text), formatted] : [formatted, ''];
  const [tone, headline, ...details] = verdict(mail);
  const secrecy = secrecyOf(mail);
  showStatus(tone, headline, ...details, ...mail.warnings.map(safeName), ...mail.signers.map(describeSigner), secrecy);
  byId('mail-fields').replaceChildren(...mail.fields.flatMap(drawField));
  byId('mail-note').textContent = [noteOn(mail, body), ...caveatsOf(mail)].filter(Boolean).join(' ');
  byId('embedded').replaceChildren(...mail.embedded.map((message, index) => drawEmbedded(message, index, open)));
  byId('mail-scope').hidden = !isEmbedded;
  byId('mail-body').textContent = body;
  byId('mail-other-body').textContent = other;
  Object.assign(byId('mail-other'), { hidden: !other, open: false });
  const copy = mail.whole ? drawDownload(mail.whole, 'opened.eml', 'Keep a copy') : '';
  byId('attachments').replaceChildren(...mail.attachments.map(drawAttachment), copy);
  byId('mail').hidden = false;
}
