// The dialogs that make, import and back up keys.
import type { Imported, ImportReport } from '../protocol.js';
import { byId, element, messageOf, safeName } from './dom.js';
import { showKeys } from './keys.js';
import { request } from './request.js';

/** The browser has taken hold of a download long before this. */
const DOWNLOAD_MS = 10_000;
const CHANGES: [Imported['change'], string][] = [
  ['revoked', 'Revoked'],
  ['added', 'Added'],
  ['updated', 'Updated'],
  ['unchanged', 'Nothing new for'],
];
const MOST_NAMES = 3;

/** Connects a button to its dialog, which stays open until `run` has succeeded. */
function keyDialog(id: string, run: (fields: FormData, signal: AbortSignal) => Promise<void>) {
  const [dialog, form] = [byId(`${id}-dialog`, HTMLDialogElement), byId(`${id}-form`, HTMLFormElement)];
  const status = byId(`${id}-status`);
  let running: AbortController | undefined;
  byId(id).onclick = () => dialog.showModal();
  byId(`${id}-cancel`).onclick = () => dialog.close();
  dialog.onclose = () => {
    running?.abort();
    form.reset();
    status.textContent = '';
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (running) return;
    running = new AbortController();
    Object.assign(status, { className: 'hint', textContent: 'Working…' });
    try {
      await run(new FormData(form), running.signal);
      dialog.close();
    } catch (error) {
      if (dialog.open) Object.assign(status, { className: 'problem', textContent: safeName(messageOf(error)) });
    } finally {
      running = undefined;
    }
  };
}

function showReport({ keys, warnings }: ImportReport) {
  const sentences = CHANGES.flatMap(([change, words]) => {
    const names = keys.filter((key) => key.change === change).map(({ name }) => safeName(name));
    if (names.length === 0) return [];
    return `${words} ${names.length > MOST_NAMES ? `${names.length} keys` : names.join(', ')}.`;
  });
  const problems = warnings.map((warning) => element('span', { className: 'problem' }, ` But ${safeName(warning)}.`));
  byId('key-status').replaceChildren(sentences.join(' '), ...problems);
}

export function connectKeyDialogs() {
  keyDialog('new-key', async (fields, signal) => {
    const field = (name: string) => String(fields.get(name));
    if (field('password') !== field('repeated')) throw new Error('The two passwords differ. Type them again.');
    const wanted = { userId: field('userId'), profile: field('profile'), password: field('password') };
    await request('generateKey', wanted, { signal });
    await showKeys();
  });
  keyDialog('import-key', async (fields, signal) => {
    const file = fields.get('file');
    const source = file instanceof File && file.name ? file : String(fields.get('text'));
    const report = await request('importKeyring', source, { signal });
    await showKeys();
    showReport(report);
  });
  keyDialog('backup', async (_, signal) => {
    // The URL is only a random name for the data, and works in this extension alone.
    const href = URL.createObjectURL(await request('exportBackup', undefined, { signal }));
    element('a', { href, download: `openpgp-backup-${new Date().toISOString().slice(0, 10)}.asc` }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
  });
}
