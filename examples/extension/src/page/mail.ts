// An opened mail: who signed it, its header, its text and its attachments.
import { withoutLegacyDisplay } from '../legacy-display.js';
import type { MailField, OpenedMail } from '../protocol.js';
import { byId, element, safeName, sizeOf } from './dom.js';
import { htmlToText } from './html-text.js';
import { describeSigner, describeStranger, downloadUrl, showStatus, type Tone } from './result.js';

function verdict({ signers, strangers, broken, isFromSigner, warnings }: OpenedMail): [Tone, string, ...string[]] {
  if (signers.length > 0) {
    if (!isFromSigner) return ['bad', 'The signer does not match the sender'];
    const isSuspect = warnings.length > 0 || signers.some(({ standing }) => standing === 'Revoked');
    return isSuspect ? ['doubtful', 'Signed, but take care'] : ['good', 'Signed by the sender'];
  }
  if (broken) return ['bad', 'Its signature does not hold', `Anyone may have written it, because ${broken}.`];
  const [stranger] = strangers;
  return [
    'doubtful',
    'Anyone may have written it',
    stranger === undefined ? 'It is not signed.' : describeStranger(stranger),
  ];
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

/** What the user should know of a body that is not all there is. */
function noteOn({ text, html }: OpenedMail, body: string) {
  if (/^-----BEGIN PGP (SIGNED )?MESSAGE-----/m.test(body)) {
    return 'It holds an OpenPGP message among other text. To open that, paste it as text and press Decrypt or Verify.';
  }
  if (!body.trim()) return 'No text could be read from it.';
  return html && !text.trim() ? 'It was written in HTML, and only its text is shown.' : '';
}

export function showMail(mail: OpenedMail) {
  const trimmed = (text: string) => withoutLegacyDisplay(text, mail.legacyFields ?? []);
  const formatted = mail.html ? trimmed(htmlToText(mail.html)) : '';
  const [body, other] = mail.text.trim() ? [trimmed(mail.text), formatted] : [formatted, ''];
  const [tone, headline, ...details] = verdict(mail);
  const secrecy = mail.encrypted ? 'It was encrypted.' : 'It was not encrypted.';
  showStatus(tone, headline, ...details, ...mail.warnings.map(safeName), ...mail.signers.map(describeSigner), secrecy);
  byId('mail-fields').replaceChildren(...mail.fields.flatMap(drawField));
  byId('mail-note').textContent = noteOn(mail, body);
  byId('mail-body').textContent = body;
  byId('mail-other-body').textContent = other;
  Object.assign(byId('mail-other'), { hidden: !other, open: false });
  const copy = drawDownload(mail.whole, 'opened.eml', 'Keep a copy');
  byId('attachments').replaceChildren(...mail.attachments.map(drawAttachment), copy);
  byId('mail').hidden = false;
}
