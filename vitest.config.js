import { availableParallelism } from 'node:os';
import { playwright } from '@vitest/browser-playwright';
import { defineConfig } from 'vitest/config';
import { filesOf, GROUPS } from './test/groups.js';
import { chromiumOptions } from './test/support/machine.js';
import { commands } from './test/support/webkit/commands.js';
import { webKit } from './test/support/webkit/provider.js';

const inBrowser = (browser, provider, more) => ({
  browser: { enabled: true, headless: true, screenshotFailures: false, provider, instances: [{ browser }], ...more },
});

// Vitest keeps one core for itself, which on two cores halves the speed. A test that drives a browser does need it.
const onTwoCoresOrMore = { maxWorkers: Math.max(2, availableParallelism() - 1) };
const SETTINGS = {
  chromium: inBrowser('chromium', playwright({ launchOptions: chromiumOptions })),
  webkit: inBrowser('webkit', webKit(), { commands }),
  browsers: {},
  bundlers: {},
};

const project = (group, place) => ({
  test: {
    name: group.name,
    include: filesOf(group),
    sequence: { groupOrder: place },
    // Nothing is timed: these limits only end a hang.
    testTimeout: 300_000,
    hookTimeout: 600_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000 } },
    // The built package is run as it ships, not through Vite.
    server: { deps: { external: [/\/pkg\//] } },
    ...(SETTINGS[group.name] ?? onTwoCoresOrMore),
  },
  ...(/^(chromium|webkit)$/.test(group.name) && { optimizeDeps: { include: ['openpgp', 'fast-check'] } }),
});

export default defineConfig({ test: { projects: GROUPS.map(project) } });
