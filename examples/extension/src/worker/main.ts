// The service worker, which in Firefox is a hidden page. The browser may stop it between any two requests, which loses
// nothing but the unlocked state of keys.
import type { Caller, Notice, Requests } from '../protocol.js';
import { sweepScratch } from '../scratch.js';
import * as actions from './actions.js';
import { exportBackup } from './backup.js';
import { importKey, importKeyring } from './import.js';
import { keepAlive } from './keep-alive.js';
import { listKeys } from './keyring.js';
import { generateKey, removeKey } from './keys.js';
import { openEmbedded } from './mail/embedded.js';
import { openMail } from './mail/open.js';
import { lockKey, unlockKey } from './unlocked.js';
import { explain } from './wording.js';

const handlers: {
  [Name in keyof Requests]: (argument: Requests[Name][0], caller: Caller) => Promise<Requests[Name][1]>;
} = {
  ...actions,
  exportBackup,
  generateKey,
  importKey,
  importKeyring,
  listKeys,
  lockKey,
  openEmbedded,
  openMail,
  removeKey,
  unlockKey,
};

async function serve<Name extends keyof Requests>(
  { name, argument }: { name: Name; argument: Requests[Name][0] },
  port: MessagePort,
  signal: AbortSignal,
) {
  const send = (notice: Notice) => port.postMessage(notice);
  let percent = 0;
  const caller: Caller = {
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
    send({ error: explain(error) });
  } finally {
    letStop();
  }
}

// The page's side of this is page/request.ts.
const signals: Map<string, AbortSignal> = new Map();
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
  if (signal && port) serve(data, port, signal);
});

chrome.action.onClicked.addListener(() => chrome.tabs.create({ url: 'page.html' }));
chrome.runtime.onStartup.addListener(sweepScratch);
