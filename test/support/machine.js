// What this machine has for the tests to use.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The first of `names` on PATH, or `undefined`. */
export function findProgram(...names) {
  const candidates = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  return candidates.find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

export const chromiumPath = process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome');

/** For Playwright. The flags keep Chromium off the network. */
export const chromiumOptions = {
  executablePath: chromiumPath,
  args: [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
    '--no-first-run',
  ],
};

export const webKitDriverPath = findProgram('WebKitWebDriver');
export const xvfbPath = findProgram('Xvfb');

/** GnuPG keeps this program off PATH. */
const gnupgHelpers = spawnSync('gpgconf', ['--list-dirs', 'libexecdir'], { encoding: 'utf8' }).stdout?.trim();
export const wksClientPath = gnupgHelpers && [join(gnupgHelpers, 'gpg-wks-client')].find(existsSync);

export const softHsmPath = process.env.SOFTHSM2_LIBRARY ?? ['/usr/lib/softhsm/libsofthsm2.so'].find(existsSync);

export const debianKeyringPath =
  process.env.DEBIAN_KEYRING ?? ['/usr/share/keyrings/debian-keyring.gpg'].find(existsSync);

export const hasWasmtime = () => spawnSync('python3', ['-c', 'import wasmtime']).status === 0;
