import { access, constants, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concat, fromJson, toJson } from '../bytes.js';
import { failure, SopError } from '../error.js';
import {
  type CallRequest,
  DEFAULT_MEMORY_LIMIT,
  type InputHandle,
  LIBRARY_FD,
  OUTPUT_FD,
  SECOND_OUTPUT_FD,
  type Version,
} from '../generated/protocol.js';
import type { Descriptors } from '../runtime/descriptor.js';
import type { Engine } from '../runtime/engine.js';
import type { Halt } from '../runtime/halt.js';
import { memoryBudget } from '../streams/collect.js';
import { planFor, type SideOutput } from './plan.js';
import { runProgram } from './process.js';
import { parseProfiles, parseVerifications } from './replies.js';

const PIECE = 256 * 1024;

async function* contentOf(descriptors: Descriptors, inputs: Pick<InputHandle, 'fd'>[]): AsyncGenerator<Uint8Array> {
  for (const { fd } of inputs) {
    for (let piece = await descriptors(fd)?.read?.(PIECE); piece?.length; piece = await descriptors(fd)?.read?.(PIECE))
      yield piece;
  }
}

/** A folder that only this user can enter, and that is not on a disk where there is a choice. */
async function privateFolder(): Promise<string> {
  const parent = await access('/dev/shm', constants.W_OK).then(() => '/dev/shm', tmpdir);
  return mkdtemp(join(parent, 'sop-wasm-'));
}

async function version(command: string[], halt: Halt): Promise<Version> {
  const ask = async (...flags: string[]) => {
    const pieces: Uint8Array[] = [];
    await runProgram(
      [...command, 'version', ...flags],
      contentOf(() => undefined, []),
      (piece) => pieces.push(piece),
      halt,
    );
    return Buffer.concat(pieces).toString().trim();
  };
  const ifSupported = (flag: string) =>
    ask(flag).catch((error) => {
      if (error instanceof SopError) return '';
      throw error;
    });
  const [, name = '', number = ''] = /^(.*) (\S+)$/.exec(await ask()) ?? [];
  const [backend = '', extended = '', sopSpec = '', sopv = ''] = await Promise.all(
    ['--backend', '--extended', '--sop-spec', '--sopv'].map(ifSupported),
  );
  return { name, version: number, backend, extended, sopSpec, sopv };
}

async function readSideOutputs(folder: string, outputs: SideOutput[]): Promise<Map<SideOutput, Buffer>> {
  const read = async (output: SideOutput): Promise<[SideOutput, Buffer]> => {
    const content = await readFile(join(folder, output)).catch((cause) => {
      // A program need not make a file to say that no signature is good.
      if (output === 'verifications') return Buffer.alloc(0);
      throw failure('external-failure', `the program did not write its --${output}-out`, cause);
    });
    return [output, content];
  };
  return new Map(await Promise.all(outputs.map(read)));
}

async function carryOut(
  command: string[],
  request: CallRequest,
  descriptors: Descriptors,
  folder: string,
  halt: Halt,
): Promise<unknown> {
  const plan = planFor(request);
  const [subcommand] = plan.args;
  if (subcommand === 'version') return version(command, halt);

  const labels = new Map<string, string>();
  const args: string[] = [];
  for (const arg of plan.args) {
    if (typeof arg === 'string') {
      args.push(arg);
      continue;
    }
    const [option, input] = arg;
    const path = join(folder, `input-${input.fd}`);
    await halt.race(writeFile(path, contentOf(descriptors, [input]), { mode: 0o600 }));
    labels.set(path, input.label);
    args.push(option + path);
  }
  args.splice(1, 0, ...plan.outputs.map((output) => `--${output}-out=${join(folder, output)}`));

  // The program's word is not taken for it that nothing is written before a signature is good.
  const isReply = subcommand === 'verify' || subcommand === 'list-profiles';
  const held: Uint8Array[] = [];
  const spend = memoryBudget(request.settings.limits.memory ?? DEFAULT_MEMORY_LIMIT);
  const hold = (piece: Uint8Array) => {
    spend(piece.length);
    held.push(piece);
  };
  // A view, as a Buffer's `slice` makes no copy.
  const emit = (fd: number, piece: Uint8Array) =>
    descriptors(fd)?.write?.([new Uint8Array(piece.buffer, piece.byteOffset, piece.length)]);
  const holds = isReply || (plan.needsSignature && !request.settings.collected);
  await runProgram(
    [...command, ...args],
    contentOf(descriptors, plan.stdin),
    holds ? hold : (piece) => emit(OUTPUT_FD, piece),
    halt,
  );

  const stdout = isReply ? Buffer.concat(held.splice(0)).toString() : undefined;
  if (subcommand === 'list-profiles') return parseProfiles(stdout ?? '');
  const sides = await readSideOutputs(folder, plan.outputs);
  const text = (output: SideOutput) => sides.get(output)?.toString().trim();
  const verifications = parseVerifications(stdout ?? text('verifications') ?? '', labels);
  if (plan.needsSignature && verifications.length === 0) {
    throw new SopError({
      code: 'NO_SIGNATURE',
      reason: 'external-failure',
      message: 'the program found no good signature',
    });
  }
  for (const piece of held) await halt.race(Promise.resolve(emit(OUTPUT_FD, piece)));
  const signatures = sides.get('signatures');
  if (signatures) await emit(SECOND_OUTPUT_FD, signatures);
  const verifies = plan.needsSignature !== undefined;
  return { ...(verifies && { verifications }), micalg: text('micalg'), sessionKey: text('session-key') };
}

/** Answers the library's requests by running `command`. */
export function processEngine(command: string[]): Engine {
  return {
    load: async () => {},
    async run(descriptors, halt) {
      const pieces: Uint8Array[] = [];
      for await (const piece of contentOf(descriptors, [{ fd: LIBRARY_FD }])) pieces.push(piece);
      const folder = await privateFolder();
      try {
        const done = await carryOut(command, fromJson(concat(pieces)), descriptors, folder, halt);
        await descriptors(LIBRARY_FD)?.write?.([toJson({ done })]);
      } finally {
        await rm(folder, { recursive: true, force: true });
      }
    },
  };
}
