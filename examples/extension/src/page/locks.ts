// The control that unlocks a key and locks it again.
import { watchUnlocked } from '../lock-state.js';
import { byId, element, messageOf } from './dom.js';
import { askPassword } from './password.js';
import { request } from './request.js';

const unlocked: Set<string> = new Set();
/** How to draw each key's newest control again. */
const painters: Map<string, () => void> = new Map();

watchUnlocked((fingerprint, isUnlocked) => {
  if (isUnlocked) unlocked.add(fingerprint);
  else unlocked.delete(fingerprint);
  painters.get(fingerprint)?.();
});

export function lockControl(fingerprint: string, name: string) {
  const state = element('span', { ariaLive: 'polite' });
  const button = element('button', { className: 'link' });
  let isBusy = false;
  const verb = () => (unlocked.has(fingerprint) ? 'Lock' : 'Unlock');
  const paint = () => {
    const isUnlocked = unlocked.has(fingerprint);
    state.className = isUnlocked ? 'badge unlocked' : 'badge';
    state.textContent = isUnlocked ? 'Unlocked' : isBusy ? 'Working…' : 'Locked';
    Object.assign(button, { textContent: verb(), ariaLabel: `${verb()}: ${name}` });
  };
  button.onclick = async () => {
    if (isBusy) return;
    const action = verb();
    isBusy = true;
    byId('key-status').textContent = '';
    paint();
    try {
      await request(action === 'Lock' ? 'lockKey' : 'unlockKey', fingerprint, { askPassword });
    } catch (error) {
      byId('key-status').textContent = `Could not ${action.toLowerCase()} ${name}: ${messageOf(error)}.`;
      byId('key-status').scrollIntoView({ block: 'nearest' });
    } finally {
      isBusy = false;
      paint();
    }
  };
  painters.set(fingerprint, paint);
  paint();
  return element('p', {}, state, button);
}
