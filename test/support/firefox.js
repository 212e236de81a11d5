import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from './machine.js';

const PREFERENCES = {
  'devtools.console.stdout.content': true,
  // These keep it off the network.
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.newtabpage.enabled': false,
  'app.normandy.enabled': false,
};

/** How to open one page in a headless Firefox, whose profile is the empty folder `profile`. */
export function offlineFirefox(profile, url) {
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  return {
    program: findProgram('firefox-esr', 'firefox'),
    args: ['--headless', '--no-remote', '--profile', profile, url],
    env: { ...process.env, HOME: profile },
  };
}
