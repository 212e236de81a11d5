// The page holds no key and does no cryptography: it asks the service worker.
import type { Action } from '../protocol.js';
import { claimScratch, sweepScratch } from '../scratch.js';
import { byId, messageOf } from './dom.js';
import { readInput } from './input.js';
import { connectKeyDialogs } from './key-dialogs.js';
import { showKeys } from './keys.js';
import { askPassword } from './password.js';
import { request } from './request.js';
import { showOutcome, showStatus } from './result.js';

const scratch = claimScratch();
const [progress, cancel] = [byId('progress', HTMLProgressElement), byId('cancel')];
const buttons = byId('actions', HTMLFieldSetElement);

function setBusy(isBusy: boolean) {
  buttons.disabled = isBusy;
  byId('working').hidden = !isBusy;
  progress.removeAttribute('value');
}

async function run(action: Action) {
  const controller = new AbortController();
  const { signal } = controller;
  cancel.onclick = () => controller.abort();
  showStatus('plain', 'Working…');
  setBusy(true);
  cancel.focus();
  try {
    const chosen = (id: string) => byId(id, HTMLSelectElement).value;
    const task = { ...readInput(), recipient: chosen('recipient'), signer: chosen('signer'), scratch };
    const onProgress = (value: number) => Object.assign(progress, { value });
    showOutcome(action, task.input, await request(action, task, { signal, onProgress, askPassword }));
  } catch (error) {
    if (signal.aborted) showStatus('plain', 'Cancelled');
    else showStatus('bad', `Could not ${action}`, messageOf(error));
  } finally {
    const hadFocus = document.activeElement === cancel;
    setBusy(false);
    if (hadFocus) byId(action).focus();
  }
}

for (const action of ['encrypt', 'sign', 'decrypt', 'verify', 'inspect'] as const) {
  byId(action).onclick = () => run(action);
}
connectKeyDialogs();
showKeys().catch((error) => showStatus('bad', 'Could not read the keys', messageOf(error)));
sweepScratch();
