// The page holds no key and does no cryptography: it asks the service worker.
import type { EmbeddedMessage } from 'sop-wasm';
import type { Action } from '../protocol.js';
import { claimScratch, sweepScratch } from '../scratch.js';
import { readChoices } from './choices.js';
import { byId, messageOf } from './dom.js';
import { onInputChanged, readInput } from './input.js';
import { connectKeyDialogs } from './key-dialogs.js';
import { showKeys } from './keys.js';
import { showMail } from './mail.js';
import { askPassword } from './password.js';
import { type Hooks, request } from './request.js';
import { closeMail, showOutcome, showStatus } from './result.js';

const scratch = claimScratch();
const [progress, cancel] = [byId('progress', HTMLProgressElement), byId('cancel')];
const buttons = byId('actions', HTMLFieldSetElement);
const mailButton = byId('open-mail');

function setBusy(isBusy: boolean) {
  buttons.disabled = isBusy;
  byId('working').hidden = !isBusy;
  progress.removeAttribute('value');
}

/** @param verb What could not be done, if `work` fails. */
async function run(button: HTMLElement, verb: string, work: (hooks: Hooks) => Promise<void>) {
  const controller = new AbortController();
  const { signal } = controller;
  cancel.onclick = () => controller.abort();
  showStatus('plain', 'Working…');
  setBusy(true);
  cancel.focus();
  try {
    await work({ signal, askPassword, onProgress: (value) => Object.assign(progress, { value }) });
  } catch (error) {
    if (signal.aborted) showStatus('plain', 'Cancelled');
    else showStatus('bad', `Could not ${verb}`, messageOf(error));
  } finally {
    const hadFocus = document.activeElement === cancel;
    setBusy(false);
    // Beside a long mail the button is far down, and the verdict must stay in view.
    if (hadFocus) button.focus({ preventScroll: true });
  }
}

async function act(action: Action, hooks: Hooks) {
  const task = { ...readInput(), ...readChoices(), scratch };
  showOutcome(action, task.input, await request(action, task, hooks));
}

/** Opens the input, or else one message that was embedded in it. */
function openMail(embedded?: EmbeddedMessage) {
  return run(mailButton, embedded ? 'open the embedded message' : 'open the mail', async (hooks) => {
    const { input } = readInput();
    const mail = await (embedded ? request('openEmbedded', embedded, hooks) : request('openMail', input, hooks));
    if (readInput().input !== input) throw new Error('the input changed while it was being opened; try again');
    showMail(mail, openMail, embedded !== undefined);
  });
}

for (const action of ['encrypt', 'sign', 'decrypt', 'verify', 'inspect'] as const) {
  byId(action).onclick = () => run(byId(action), action, (hooks) => act(action, hooks));
}
mailButton.onclick = () => openMail();
onInputChanged((isMail) => {
  closeMail();
  // The button is disabled while other work is running, which a dropped mail must not disturb.
  if (isMail) mailButton.click();
});
connectKeyDialogs();
showKeys().catch((error) => showStatus('bad', 'Could not read the keys', messageOf(error)));
sweepScratch();
