import { playwright } from '@vitest/browser-playwright';
import { defineConfig } from 'vitest/config';
import { chromiumOptions } from './test/support/machine.js';
import { commands } from './test/webkit/commands.js';
import { webKit } from './test/webkit/provider.js';

// scripts/test.mjs knows what each group needs. Nothing here is timed: the limits only end a hang.
const group = (name, folder, more) => ({
  test: {
    name,
    include: [`test/${folder}/**/*.test.js`],
    testTimeout: 300_000,
    hookTimeout: 600_000,
    // The built package is run as it ships, not through Vite.
    server: { deps: { external: [/\/pkg\//] } },
    ...more,
  },
});

const browser = {
  enabled: true,
  headless: true,
  screenshotFailures: false,
  provider: playwright({ launchOptions: chromiumOptions }),
  instances: [{ browser: 'chromium' }],
};

const inWebKit = {
  // The rest of the library's tests would take this group past two minutes.
  include: ['test/webkit/*.test.js', 'test/library/worker.test.js'],
  browser: { ...browser, provider: webKit(), instances: [{ browser: 'webkit' }], commands },
};

export default defineConfig({
  test: {
    projects: [
      group('library', 'library'),
      { ...group('chromium', 'library', { browser }), optimizeDeps: { include: ['openpgp', 'fast-check'] } },
      group('webkit', 'webkit', inWebKit),
      group('node', 'node'),
      group('stand-ins', 'stand-ins'),
      group('peers', 'peers'),
      group('held', 'held'),
      group('keyring', 'keyring'),
      group('wasmtime', 'wasmtime'),
      group('packaging', 'packaging'),
      group('extension', 'extension'),
    ],
  },
});
