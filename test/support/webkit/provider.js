// Lets Vitest's browser mode open its page in WebKitGTK, through WebKitWebDriver, on a display of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { playwright } from '@vitest/browser-playwright';
import { freePort } from '../free-port.js';
import { webKitDriverPath, xvfbPath } from '../machine.js';

const PATIENCE_MS = 60_000;

class WebKit {
  name = 'webkit';
  supportsParallelism = false;
  #children = [];
  #home;
  #session;

  getCommandsContext = () => ({});

  async openPage(_, url) {
    this.#session ??= this.#startSession();
    await (await this.#session)('url', { url });
  }

  close = () => {
    process.off('exit', this.close);
    for (const child of this.#children.splice(0).reverse()) {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
    }
    if (this.#home) rmSync(this.#home, { recursive: true, force: true, maxRetries: 5 });
  };

  /** In a process group, as the browser would outlive its driver. */
  #start(program, args, options) {
    const child = spawn(program, args, { stdio: 'ignore', detached: true, ...options });
    this.#children.push(child);
    return child;
  }

  async #startSession() {
    process.on('exit', this.close);
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const xvfb = this.#start(xvfbPath, ['-displayfd', '1', '-nolisten', 'tcp'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const [display] = await once(xvfb.stdout, 'data', { signal });

    this.#home = mkdtempSync(join(tmpdir(), 'sop-webkit-'));
    // Nothing of the user's desktop, profile or proxy reaches the browser.
    const env = { PATH: process.env.PATH, HOME: this.#home, DISPLAY: `:${String(display).trim()}`, NO_AT_BRIDGE: '1' };
    const port = await freePort();
    this.#start(webKitDriverPath, [`--port=${port}`], { env });
    const driver = `http://127.0.0.1:${port}`;
    while (!(await fetch(`${driver}/status`, { signal }).catch(() => false))) await sleep(50, null, { signal });

    const post = async (path, body) => {
      const request = { method: 'POST', body: JSON.stringify(body), signal: AbortSignal.timeout(PATIENCE_MS) };
      const response = await fetch(`${driver}/${path}`, request);
      const { value } = await response.json();
      if (!response.ok) throw new Error(`WebKitWebDriver refused ${path}: ${value.error}: ${value.message}`);
      return value;
    };
    const { sessionId } = await post('session', { capabilities: { alwaysMatch: { pageLoadStrategy: 'none' } } });
    return (command, body) => post(`session/${sessionId}/${command}`, body);
  }
}

/** Every provider has the same server, so this one takes Playwright's. */
export const webKit = () => ({
  name: 'webkit',
  options: {},
  serverFactory: playwright().serverFactory,
  providerFactory: () => new WebKit(),
});
