// The `sop` command in Node: the module's `_start`, with real files and descriptors behind WASI.
import { readFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { SopError } from '../error.js';
import { PLATFORM_FD } from '../generated/protocol.js';
import { createChannel } from '../platform/channel.js';
import { nodePlatform } from '../platform/node.js';
import { Instance, type Run } from '../runtime/instance.js';
import { WASIProcExit } from '../runtime/wasi.js';
import { Directory } from './directory.js';
import { OpenFile } from './open-file.js';
import { rawArguments } from './process.js';
import { ProgressBar } from './progress-bar.js';

async function main(): Promise<number> {
  const args = rawArguments();
  const progress = new ProgressBar();
  const fds = [
    new OpenFile(0, (bytes) => progress.advance(bytes)),
    new OpenFile(1, () => progress.makeWayFor(1)),
    new OpenFile(2, () => progress.makeWayFor(2)),
    new Directory(args),
  ];
  // Loading node:crypto takes longer than some whole subcommands.
  const channel = createChannel(() => nodePlatform(createRequire(import.meta.url)('node:crypto')));
  const run: Run = {
    entry: '_start',
    descriptors: (fd) => (fd === PLATFORM_FD ? channel : fds[fd] instanceof OpenFile ? fds[fd] : undefined),
    between: () => undefined,
  };
  try {
    const module = new WebAssembly.Module(readFileSync(new URL('./sop.wasm', import.meta.url)));
    const instance = await Instance.create(module, {
      args: [Buffer.from('sop'), ...args],
      env: ['SOP_WASM_LAUNCHER=1'],
      fds,
    });
    for (let wait = instance.advance(run); wait; wait = instance.advance(run)) await wait.promise;
    return 0;
  } catch (error) {
    if (error instanceof WASIProcExit) return error.code;
    progress.clear();
    writeSync(
      2,
      error instanceof SopError ? `sop: ${error.message} [${error.reason}]\n` : `sop: ${error} [module-unavailable]\n`,
    );
    return 1;
  } finally {
    progress.clear();
  }
}

// Everything has been written by now, and V8 would wait for its background compilation.
main().then((code) => process.exit(code));
