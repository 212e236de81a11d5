// What came of the last action.
import type { Action, Outcome, Signer } from '../protocol.js';
import { byId, element, safeName, sizeOf, spaced } from './dom.js';
import { setText } from './input.js';
import { showPackets } from './packets.js';

const output = byId('output', HTMLTextAreaElement);
const save = byId('save', HTMLAnchorElement);
byId('copy').onclick = async () => {
  await navigator.clipboard.writeText(output.value);
  byId('copied').textContent = 'Copied';
};
byId('reuse').onclick = () => setText(output.value);

/** Clears the last result, and says something in its place. */
export function showStatus(
  tone: 'plain' | 'good' | 'doubtful' | 'bad',
  headline: string,
  ...details: (Node | string)[]
) {
  byId('status').className = tone;
  byId('status').replaceChildren(element('strong', {}, headline), ...details.map((line) => element('p', {}, line)));
  output.value = '';
  byId('copied').textContent = '';
  URL.revokeObjectURL(save.href);
  save.removeAttribute('href');
  for (const part of [byId('text-result'), save]) part.hidden = true;
  showPackets([]);
}

function describe({ name, fingerprint, created }: Signer) {
  const date = created.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  const who = element('bdi', {}, safeName(name));
  return element('span', {}, 'Signed by ', who, element('code', {}, spaced(fingerprint)), element('time', {}, date));
}

/** The name comes from the file that the user chose. The one inside a message is the sender's, and is never used. */
function downloadName(action: Action, input: string | File) {
  if (typeof input === 'string') return 'message.bin';
  if (action === 'encrypt') return `${input.name}.pgp`;
  if (action === 'sign') return `${input.name}.sig`;
  return /^(.+)\.(pgp|gpg|asc)$/i.exec(input.name)?.[1] ?? `${input.name}.out`;
}

export function showOutcome(
  action: Action,
  input: string | File,
  { output: data, signers, strangers = [], packets = [] }: Outcome,
) {
  const done = { encrypt: 'Encrypted', sign: 'Signed', decrypt: 'Decrypted', verify: 'Verified', inspect: 'Inspected' };
  const unknown = strangers.map((id) => `It claims a signature by ${spaced(id)}. Import that certificate to check it.`);
  if (action === 'inspect') showStatus('plain', done[action], 'Nothing has been decrypted or verified.');
  else if (!signers) showStatus('plain', done[action]);
  else if (signers.length > 0) showStatus('good', done[action], ...signers.map(describe), ...unknown);
  else showStatus('doubtful', `${done[action]}, but anyone may have written it`, unknown[0] ?? 'It is not signed.');

  if (typeof data === 'string') {
    output.value = data;
    byId('text-result').hidden = false;
  } else if (data) {
    save.download = downloadName(action, input);
    // With this type, the browser saves the data and never renders it.
    save.href = URL.createObjectURL(data.slice(0, data.size, 'application/octet-stream'));
    save.textContent = `Save ${save.download} (${sizeOf(data.size)})`;
    save.hidden = false;
  }
  showPackets(packets);
}
