// Each opens a page, and gives what consumer/pages/report.js prints on its console.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright';
import { onTestFinished } from 'vitest';
import { chromiumOptions, findProgram } from '../../support/machine.js';
import { app } from './project.js';
import { start } from './servers.js';

const FIREFOX_PREFERENCES = {
  'devtools.console.stdout.content': true,
  // These keep it off the network.
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.newtabpage.enabled': false,
  'app.normandy.enabled': false,
};

const parse = (verdict) => JSON.parse(decodeURIComponent(verdict));

export async function inChromium(url) {
  const browser = await chromium.launch(chromiumOptions);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const verdict = new Promise((resolve, reject) => {
    page.on('pageerror', reject);
    page.on('console', (line) => line.text().startsWith('verdict=') && resolve(line.text().slice('verdict='.length)));
  });
  const [printed] = await Promise.all([verdict, page.goto(url)]);
  return parse(printed);
}

export async function inFirefox(url) {
  const profile = mkdtempSync(app.path('firefox-'));
  const lines = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const args = ['--headless', '--no-remote', '--profile', profile, url];
  const env = { ...process.env, HOME: profile };
  return parse(await start(findProgram('firefox-esr', 'firefox'), args, /verdict=([^"\s]+)["\s]/, env));
}
