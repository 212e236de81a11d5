// What came of the last action.
import type { Action, Outcome, Signer } from '../protocol.js';
import { byId, element, safeName, shortLabel, sizeOf, spaced } from './dom.js';
import { setText } from './input.js';
import { showPackets } from './packets.js';

export type Tone = 'plain' | 'good' | 'doubtful' | 'bad';

const downloads: string[] = [];
const output = byId('output', HTMLTextAreaElement);
const save = byId('save', HTMLAnchorElement);
byId('copy').onclick = async () => {
  await navigator.clipboard.writeText(output.value);
  byId('copied').textContent = 'Copied';
};
byId('reuse').onclick = () => setText(output.value);

/** Clears the last result, and says something in its place. */
export function showStatus(tone: Tone, headline: string, ...details: (Node | string)[]) {
  byId('status').className = tone;
  byId('status').replaceChildren(element('strong', {}, headline), ...details.map((line) => element('p', {}, line)));
  output.value = '';
  byId('copied').textContent = '';
  for (const url of downloads.splice(0)) URL.revokeObjectURL(url);
  save.removeAttribute('href');
  for (const part of [byId('text-result'), byId('mail'), save]) part.hidden = true;
  for (const id of ['readers', 'mail-fields', 'embedded', 'mail-body', 'mail-other-body', 'attachments'])
    byId(id).replaceChildren();
  showPackets([]);
}

/** A mail's verdict must not stand beside another input, or outlast the keys that it was judged by. */
export function closeMail() {
  if (!byId('mail').hidden) showStatus('plain', 'The mail was closed', 'The input or your keys have changed.');
}

export function describeSigner({ name, fingerprint, standing, created }: Signer) {
  const date = created.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  const who = element('bdi', {}, safeName(name));
  const since = standing ? element('span', { className: 'badge unusable' }, `Key now ${standing.toLowerCase()}`) : '';
  const details = [element('code', {}, spaced(fingerprint)), element('time', {}, date)];
  return element('span', {}, 'Signed by ', who, since, ...details);
}

export function describeStranger(issuer: string) {
  const which = issuer ? ` (${spaced(issuer)})` : '';
  return `It claims a signature by a key that you do not have${which}. Import the signer's certificate to check it.`;
}

/** A URL that works until the next result. With this type, the browser saves the data and never renders it. */
export function downloadUrl(data: Blob) {
  const url = URL.createObjectURL(data.slice(0, data.size, 'application/octet-stream'));
  downloads.push(url);
  return url;
}

/** The name comes from the file that the user chose. The one inside a message is the sender's, and is never used. */
function downloadName(action: Action, input: string | File) {
  if (typeof input === 'string') return 'message.bin';
  if (action === 'encrypt') return `${input.name}.pgp`;
  if (action === 'sign') return `${input.name}.sig`;
  return /^(.+)\.(pgp|gpg|asc)$/i.exec(input.name)?.[1] ?? `${input.name}.out`;
}

function showReaders(readers: NonNullable<Outcome['readers']>) {
  const items = readers.map((reader) => {
    const mark = reader.secret ? element('span', { className: 'badge secret' }, 'Your key') : '';
    return element('li', {}, 'For ', element('bdi', {}, shortLabel(reader)), ' ', mark);
  });
  const warning = element('li', { className: 'problem' }, 'It is for no key of yours, so you cannot read it.');
  byId('readers').replaceChildren(...items, readers.some(({ secret }) => secret) ? '' : warning);
}

export function showOutcome(
  action: Action,
  input: string | File,
  { output: data, readers, signers, strangers = [], packets = [] }: Outcome,
) {
  const done = { encrypt: 'Encrypted', sign: 'Signed', decrypt: 'Decrypted', verify: 'Verified', inspect: 'Inspected' };
  const unknown = strangers.map(describeStranger);
  if (action === 'inspect') showStatus('plain', done[action], 'Nothing has been decrypted or verified.');
  else if (!signers) showStatus('plain', done[action]);
  else if (signers.length > 0) showStatus('good', done[action], ...signers.map(describeSigner), ...unknown);
  else showStatus('doubtful', `${done[action]}, but anyone may have written it`, unknown[0] ?? 'It is not signed.');

  if (readers) showReaders(readers);
  if (typeof data === 'string') {
    output.value = data;
    byId('text-result').hidden = false;
  } else if (data) {
    save.download = downloadName(action, input);
    save.href = downloadUrl(data);
    save.textContent = `Save ${save.download} (${sizeOf(data.size)})`;
    save.hidden = false;
  }
  showPackets(packets);
}
