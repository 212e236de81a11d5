// The service worker. The browser may stop it between any two requests, which loses nothing but the
// unlocked state of keys.
/** @import { Caller, Notice, Requests } from '../protocol.js' */
import { sweepScratch } from '../scratch.js';
import * as actions from './actions.js';
import { exportBackup } from './backup.js';
import { importKey, importKeyring } from './import.js';
import { keepAlive } from './keep-alive.js';
import { listKeys } from './keyring.js';
import { generateKey, removeKey } from './keys.js';
import { lockKey, unlockKey } from './unlocked.js';

/** @type {{ [Name in keyof Requests]: (argument: Requests[Name][0], caller: Caller) => Promise<Requests[Name][1]> }} */
const handlers = {
  ...actions,
  exportBackup,
  generateKey,
  importKey,
  importKeyring,
  listKeys,
  lockKey,
  removeKey,
  unlockKey,
};

/**
 * @template {keyof Requests} Name
 * @param {{ name: Name, argument: Requests[Name][0] }} request
 * @param {MessagePort} port
 * @param {AbortSignal} signal
 */
async function serve({ name, argument }, port, signal) {
  /** @param {Notice} notice */
  const send = (notice) => port.postMessage(notice);
  let percent = 0;
  /** @type {Caller} */
  const caller = {
    signal,
    report(progress) {
      if (Math.floor(progress * 100) === percent) return;
      percent = Math.floor(progress * 100);
      send({ progress });
    },
    askPassword: (ask) =>
      new Promise((resolve) => {
        port.onmessage = ({ data }) => resolve(data);
        send({ ask });
      }),
  };
  const letStop = keepAlive();
  try {
    send({ result: await handlers[name](argument, caller) });
  } catch (error) {
    send({ error: error instanceof Error ? error.message : String(error) });
  } finally {
    letStop();
  }
}

// The page's side of this is page/request.js.
/** @type {Map<string, AbortSignal>} */
const signals = new Map();
chrome.runtime.onConnect.addListener((lifeline) => {
  const controller = new AbortController();
  signals.set(lifeline.name, controller.signal);
  lifeline.onDisconnect.addListener(() => {
    signals.delete(lifeline.name);
    controller.abort();
  });
  lifeline.postMessage('ready');
});
addEventListener('message', ({ data, ports: [port] }) => {
  const signal = signals.get(data.id);
  if (signal) serve(data, port, signal);
});

chrome.action.onClicked.addListener(() => chrome.tabs.create({ url: 'page.html' }));
chrome.runtime.onStartup.addListener(sweepScratch);
