// The example GitHub Action, bundled as its README says and run where no node_modules is in reach.
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { app, inCheckout, movedAway, tool } from '../support/project.js';

const ENTRY = 'action/index.mjs';
const ESBUILD_FLAGS = ['--bundle', '--platform=node', '--format=esm'];
const esbuild = (out) =>
  app.run(inCheckout('node_modules/.bin/esbuild'), [ENTRY, ...ESBUILD_FLAGS, `--outfile=${out}/index.mjs`]);
const ncc = (out) => app.run(tool('ncc'), ['build', ENTRY, '--quiet', '--no-cache', '--out', out]);

const CLEARTEXT = { checksums: 'action/sums.asc' };
const DETACHED = { checksums: 'action/sums', signature: 'action/sums.sig' };
const line = (hash, content, name) => `${createHash(hash).update(content).digest('hex')}  ${name}\n`;

describe('the example GitHub Action', () => {
  let fingerprint;

  beforeAll(async () => {
    mkdirSync(app.path('action'));
    copyFileSync(inCheckout('examples/verify-action/index.mjs'), app.path(ENTRY));
    const write = (name, content) => app.write(`action/${name}`, content);
    for (const name of ['signer', 'stranger']) {
      const key = await app.run('sop', ['generate-key', name]);
      write(`${name}.key`, key);
      write(`${name}.cert`, await app.run('sop', ['extract-cert'], key));
    }
    [fingerprint] = /[\dA-F]{40,}/.exec(await app.run('sop', ['inspect', '--json', 'action/signer.cert']));

    for (const name of ['app.tar', 'app.zip', 'tampered.tar', 'unlisted.tar']) write(name, name);
    const sums = [
      line('sha256', 'app.tar', 'app.tar'),
      line('sha512', 'app.zip', 'app.zip'),
      line('sha256', 'the original', 'tampered.tar'),
      line('sha256', 'missing.tar', 'missing.tar'),
    ].join('');
    const cleartext = await app.run('sop', ['inline-sign', '--as=clearsigned', 'action/signer.key'], sums);
    const forged = line('sha256', 'unlisted.tar', 'unlisted.tar');
    write('sums', sums);
    write('sums.sig', await app.run('sop', ['sign', 'action/signer.key'], sums));
    write('sums.asc', cleartext);
    write('extended', sums + forged);
    write('surrounded.asc', forged + cleartext + forged);
  });

  describe.each([
    ['esbuild', esbuild],
    ['ncc', ncc],
  ])('bundled by %s', (name, bundle) => {
    let index;

    beforeAll(async () => {
      await bundle(`action-${name}`);
      index = movedAway(app.path(`action-${name}`), 'index.mjs');
    });

    /** Runs it as GitHub does, and gives its outputs too. */
    async function run(inputs) {
      const all = { certificate: 'action/signer.cert', directory: 'action', files: 'app.tar\napp.zip\n', ...inputs };
      const variables = Object.entries(all).map(([input, value]) => `INPUT_${input.toUpperCase()}=${value}`);
      app.write('action/outputs', '');
      const command = ['GITHUB_OUTPUT=action/outputs', ...variables, 'node', index];
      const { status, stdout } = await app.attempt('/usr/bin/env', command);
      return { status, stdout, outputs: String(app.read('action/outputs')) };
    }

    test('is the one file that action.yml names', () => {
      expect(readdirSync(dirname(index))).toEqual(['index.mjs']);
      expect(readFileSync(inCheckout('examples/verify-action/action.yml'), 'utf8')).toContain('main: dist/index.mjs');
    });

    test.each([
      ['a cleartext signature', CLEARTEXT],
      ['a detached signature', DETACHED],
    ])('accepts good files under %s', async (_, inputs) => {
      expect(await run(inputs)).toEqual({
        status: 0,
        stdout: 'Checked app.tar\nChecked app.zip\n',
        outputs: `signers=${fingerprint}\n`,
      });
    });

    test.each([
      ['a tampered file', { ...CLEARTEXT, files: 'app.tar\ntampered.tar' }, 'tampered.tar does not match'],
      ['a missing file', { ...DETACHED, files: 'missing.tar' }, 'ENOENT'],
      ['an empty selection', { ...DETACHED, files: ' \n' }, '"files" is empty'],
      ['the wrong signer of a cleartext', { ...CLEARTEXT, certificate: 'action/stranger.cert' }, 'signature'],
      ['the wrong signer of a detached signature', { ...DETACHED, certificate: 'action/stranger.cert' }, 'signature'],
      ['checksums with no signature', { checksums: 'action/sums' }, 'message'],
      ['checksums that were added to', { ...DETACHED, checksums: 'action/extended' }, 'signature'],
      ['a line outside the cleartext', { checksums: 'action/surrounded.asc', files: 'unlisted.tar' }, 'not in the'],
    ])('refuses %s', async (_, inputs, cause) => {
      const stdout = expect.stringMatching(new RegExp(`^::error::.*${cause}`, 'm'));
      expect(await run(inputs)).toEqual({ status: 1, stdout, outputs: '' });
    });
  });
});
