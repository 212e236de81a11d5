// The `sop` command in Node: the module's `_start`, with real files and descriptors behind WASI.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { SopError } from '../error.js';
import { PLATFORM_FD } from '../generated/protocol.js';
import { createChannel } from '../platform/channel.js';
import { nodePlatform } from '../platform/node.js';
import { Instance, type Run } from '../runtime/instance.js';
import { WASIProcExit } from '../runtime/wasi.js';
import { Directory } from './directory.js';
import { OpenFile } from './open-file.js';
import { exit, rawArguments, tellUser } from './process.js';
import { ProgressBar } from './progress-bar.js';

async function main(): Promise<number> {
  // Arguments, variables and files may all hold secrets.
  Buffer.poolSize = 0;
  const [progress, directory] = [new ProgressBar(), new Directory()];
  const output = (fd: number) =>
    new OpenFile(fd, {
      beforeWrite() {
        progress.makeWayFor(fd);
        directory.beforeWriting(fd);
      },
    });
  const fds = [new OpenFile(0, { afterRead: (bytes) => progress.advance(bytes) }), output(1), output(2), directory];
  // Loading node:crypto takes longer than some whole subcommands.
  const channel = createChannel(() => nodePlatform(createRequire(import.meta.url)('node:crypto')));
  const run: Run = {
    entry: '_start',
    descriptors: (fd) => (fd === PLATFORM_FD ? channel : fds[fd] instanceof OpenFile ? fds[fd] : undefined),
    mustPause: () => false,
  };
  try {
    const module = new WebAssembly.Module(readFileSync(new URL('./sop.wasm', import.meta.url)));
    const instance = await Instance.create(module, {
      args: [Buffer.from('sop'), ...rawArguments()],
      env: ['SOP_WASM_LAUNCHER=1'],
      fds,
    });
    for (let wait = instance.advance(run); wait; wait = instance.advance(run)) await wait;
    return 0;
  } catch (thrown) {
    if (!(thrown instanceof WASIProcExit && thrown.code === 0)) directory.removeCreated();
    if (thrown instanceof WASIProcExit) return thrown.code;
    const error = channel.explain(thrown);
    progress.clear();
    tellUser(
      error instanceof SopError ? `sop: ${error.message} [${error.reason}]\n` : `sop: ${error} [module-unavailable]\n`,
    );
    return error instanceof SopError ? error.exitCode : 1;
  } finally {
    progress.clear();
  }
}

// Everything has been written by now, and V8 would wait for its background compilation.
main().then(exit);
