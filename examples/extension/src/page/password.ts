import type { PasswordQuestion } from '../protocol.js';
import { byId, safeName, spaced } from './dom.js';

const dialog = byId('password-dialog', HTMLDialogElement);
const field = byId('password', HTMLInputElement);
const dismiss = () => dialog.close();
byId('password-cancel').onclick = dismiss;
/** An action and an unlocking may both have a question, and there is one dialog. */
let turn: Promise<unknown> = Promise.resolve();

function show({ name, subkey, attempt }: PasswordQuestion, signal: AbortSignal): Promise<string | undefined> {
  byId('password-label').textContent = `Password for ${name === undefined ? 'this message' : safeName(name)}`;
  const made = subkey?.created.toLocaleDateString(undefined, { dateStyle: 'medium' });
  byId('password-hint').textContent = subkey ? `This is for its subkey ${spaced(subkey.keyId)}, made on ${made}.` : '';
  byId('password-hint').hidden = !subkey;
  byId('password-status').textContent = attempt > 1 ? 'That password was wrong.' : '';
  dialog.returnValue = '';
  dialog.showModal();
  signal.addEventListener('abort', dismiss);
  return new Promise((resolve) => {
    dialog.onclose = () => {
      signal.removeEventListener('abort', dismiss);
      resolve(dialog.returnValue ? field.value : undefined);
      field.value = '';
    };
  });
}

/** Gives `undefined` if the user declines, or if `signal` withdraws the question. */
export function askPassword(question: PasswordQuestion, signal: AbortSignal) {
  const answer = turn.then(() => (signal.aborted ? undefined : show(question, signal)));
  turn = answer;
  return answer;
}
