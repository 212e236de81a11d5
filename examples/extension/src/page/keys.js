// The list of keys, and the dialogs that add to it.
/** @import { KeySummary } from '../protocol.js' */
import { byId, element, messageOf, safeName, spaced } from './dom.js';
import { request } from './request.js';

/** @param {KeySummary} key */
function keyCard({ fingerprint, name, algorithm, cert, secret, problem }) {
  const shown = safeName(name);
  const copy = async () => {
    await navigator.clipboard.writeText(cert);
    byId('key-status').textContent = `Copied the certificate of ${shown}.`;
  };
  const remove = async () => {
    if (secret && !confirm(`Remove the secret key of ${shown}? Messages to it can then no longer be read.`)) return;
    await request('removeKey', fingerprint);
    await showKeys();
    byId('new-key').focus();
  };
  return element(
    'li',
    {},
    element('strong', {}, shown),
    element(
      'p',
      {},
      element('span', { className: secret ? 'badge secret' : 'badge' }, secret ? 'Secret key' : 'Certificate'),
      element('span', { className: 'badge' }, algorithm),
    ),
    element('code', {}, spaced(fingerprint)),
    problem ? element('p', { className: 'problem' }, problem) : '',
    element(
      'p',
      {},
      element(
        'button',
        { className: 'link', onclick: copy, ariaLabel: `Copy certificate: ${shown}` },
        'Copy certificate',
      ),
      element('button', { className: 'link', onclick: remove, ariaLabel: `Remove: ${shown}` }, 'Remove'),
    ),
  );
}

/**
 * @param {string} id
 * @param {KeySummary[]} keys
 */
function offer(id, keys) {
  const select = byId(id, HTMLSelectElement);
  const { value, length } = select;
  // Anyone can claim any name, so the fingerprint's end is shown too.
  const options = keys.map(
    (key) => new Option(`${safeName(key.name)} · ${key.fingerprint.slice(-8)}`, key.fingerprint),
  );
  select.replaceChildren(...options, new Option('Nobody', ''));
  // A choice whose key has gone becomes nobody, never someone else.
  if (length > 1) select.value = keys.some((key) => key.fingerprint === value) ? value : '';
}

export async function showKeys() {
  const keys = await request('listKeys', undefined);
  byId('keys').replaceChildren(...keys.map(keyCard));
  byId('key-status').textContent = keys.length > 0 ? '' : 'No keys yet. Make one, or import one that you have.';
  const [recipients, signers] = [keys.filter((key) => key.canEncrypt), keys.filter((key) => key.secret && key.canSign)];
  offer('recipient', recipients);
  offer('signer', signers);
}

/**
 * Connects a button to its dialog, which stays open until `add` has succeeded.
 * @param {string} id
 * @param {(fields: FormData, signal: AbortSignal) => Promise<unknown>} add
 */
function keyDialog(id, add) {
  const [dialog, form] = [byId(`${id}-dialog`, HTMLDialogElement), byId(`${id}-form`, HTMLFormElement)];
  const status = byId(`${id}-status`);
  /** @type {AbortController | undefined} */
  let running;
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
      await add(new FormData(form), running.signal);
      await showKeys();
      dialog.close();
    } catch (error) {
      if (dialog.open) Object.assign(status, { className: 'problem', textContent: messageOf(error) });
    } finally {
      running = undefined;
    }
  };
}

keyDialog('new-key', (fields, signal) => {
  const [userId, profile, password] = ['userId', 'profile', 'password'].map((name) => String(fields.get(name)));
  return request('generateKey', { userId, profile, password }, { signal });
});
keyDialog('import-key', (fields, signal) => {
  const file = fields.get('file');
  return request('importKey', file instanceof File && file.name ? file : String(fields.get('text')), { signal });
});
