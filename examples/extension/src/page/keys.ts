// The list of keys.
import type { KeySummary } from '../protocol.js';
import { offerKeys } from './choices.js';
import { byId, element, safeName, spaced } from './dom.js';
import { lockControl } from './locks.js';
import { request } from './request.js';
import { closeMail } from './result.js';

function keyCard({ fingerprint, name, algorithm, cert, secret, protection, standing, problem }: KeySummary) {
  const shown = safeName(name);
  const copy = async () => {
    await navigator.clipboard.writeText(cert ?? '');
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
      standing ? element('span', { className: 'badge unusable' }, standing) : '',
    ),
    element('code', {}, spaced(fingerprint)),
    protection ? lockControl(fingerprint, shown) : '',
    protection === 'partial' ? element('p', { className: 'problem' }, 'Some of its secrets have no password.') : '',
    problem ? element('p', { className: 'hint' }, problem) : '',
    secret && standing ? element('p', { className: 'hint' }, 'Keep it: earlier messages may still open with it.') : '',
    element(
      'p',
      {},
      element(
        'button',
        { className: 'link', onclick: copy, hidden: !cert, ariaLabel: `Copy certificate: ${shown}` },
        'Copy certificate',
      ),
      element('button', { className: 'link', onclick: remove, ariaLabel: `Remove: ${shown}` }, 'Remove'),
    ),
  );
}

export async function showKeys() {
  closeMail();
  const keys = await request('listKeys', undefined);
  byId('keys').replaceChildren(...keys.map(keyCard));
  byId('key-status').textContent = keys.length > 0 ? '' : 'No keys yet. Make one, or import one that you have.';
  offerKeys(keys);
}
