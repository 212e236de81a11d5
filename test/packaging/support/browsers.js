// Each opens a page, and gives what consumer/pages/report.js prints on its console.
import { mkdtempSync } from 'node:fs';
import { chromium } from 'playwright';
import { onTestFinished } from 'vitest';
import { offlineFirefox } from '../../support/firefox.js';
import { chromiumOptions } from '../../support/machine.js';
import { app } from './project.js';
import { start } from './servers.js';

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
  const { program, args, env } = offlineFirefox(mkdtempSync(app.path('firefox-')), url);
  return parse(await start(program, args, /verdict=([^"\s]+)["\s]/, env));
}
