/** @import { PasswordQuestion } from '../protocol.js' */
import { byId, safeName } from './dom.js';

const dialog = byId('password-dialog', HTMLDialogElement);
const field = byId('password', HTMLInputElement);
byId('password-cancel').onclick = () => dialog.close();

/**
 * Gives `undefined` if the user declines.
 * @param {PasswordQuestion} question
 * @returns {Promise<string | undefined>}
 */
export function askPassword({ name, attempt }) {
  byId('password-label').textContent = `Password for ${name === undefined ? 'this message' : safeName(name)}`;
  byId('password-status').textContent = attempt > 1 ? 'That password was wrong.' : '';
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      resolve(dialog.returnValue ? field.value : undefined);
      field.value = '';
    };
  });
}

export const dismissPassword = () => dialog.close();
