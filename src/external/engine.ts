import { asBuffer, concat, copyOf, EMPTY, fromJson, toJson } from '../bytes.js';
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
import { Files, type OutputFile } from './files.js';
import { planFor, type SideOutput } from './plan.js';
import { runProgram } from './process.js';
import { parseProfiles, parseVerifications } from './replies.js';

const PIECE = 256 * 1024;

const textOf = (bytes: Uint8Array) => String(asBuffer(bytes));

/** In copies, as writing takes a while, and the caller may do anything to its buffers meanwhile. */
async function* contentOf(descriptors: Descriptors, inputs: Pick<InputHandle, 'fd'>[], halt: Halt) {
  for (const { fd } of inputs) {
    const read = async () => copyOf((await descriptors(fd)?.read?.(PIECE)) ?? EMPTY);
    for (let piece = await halt.race(read()); piece.length > 0; piece = await halt.race(read())) yield piece;
  }
}

async function version(command: string[], halt: Halt): Promise<Version> {
  const ask = async (...flags: string[]) => {
    const pieces: Uint8Array[] = [];
    const stdin = contentOf(() => undefined, [], halt);
    await runProgram([...command, 'version', ...flags], { stdin, stdout: (piece) => pieces.push(piece) }, halt);
    return textOf(concat(pieces)).trim();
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

async function readSideOutput(output: SideOutput, file: OutputFile): Promise<Uint8Array> {
  const unwritten = (cause?: unknown) =>
    failure('external-failure', `the program did not write its --${output}-out`, cause);
  const content = await file.read().catch((cause) => {
    // A program need not make a file to say that no signature is good.
    if (output === 'verifications') return EMPTY;
    throw unwritten(cause);
  });
  if (output === 'session-key' && content.length === 0) throw unwritten();
  return content;
}

async function carryOut(
  command: string[],
  request: CallRequest,
  descriptors: Descriptors,
  files: Files,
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
    const [option, input, isSecret] = arg;
    const argument = await files.input(contentOf(descriptors, [input], halt), isSecret);
    labels.set(argument, input.label);
    args.push(option + argument);
  }
  const outputs = new Map<SideOutput, OutputFile>();
  for (const output of plan.outputs) outputs.set(output, await files.output(output === 'session-key'));
  args.splice(1, 0, ...Array.from(outputs, ([output, { argument }]) => `--${output}-out=${argument}`));

  // The program's word is not taken for it that nothing is written before a signature is good.
  const isReply = subcommand === 'verify' || subcommand === 'list-profiles';
  const held: Uint8Array[] = [];
  const spend = memoryBudget(request.settings.limits.memory ?? DEFAULT_MEMORY_LIMIT);
  const hold = (piece: Uint8Array) => {
    spend(piece.length);
    held.push(piece);
  };
  const emit = (fd: number, piece: Uint8Array) => descriptors(fd)?.write?.([piece]);
  const holds = isReply || (plan.needsSignature && !request.settings.collected);
  const streams = {
    stdin: contentOf(descriptors, plan.stdin, halt),
    stdout: holds ? hold : (piece: Uint8Array) => emit(OUTPUT_FD, piece),
    inherited: files.descriptors,
  };
  await runProgram([...command, ...args], streams, halt);

  const stdout = isReply ? textOf(concat(held.splice(0))) : undefined;
  if (subcommand === 'list-profiles') return parseProfiles(stdout ?? '');
  const sides = new Map<SideOutput, Uint8Array>();
  for (const [output, file] of outputs) sides.set(output, await readSideOutput(output, file));
  const text = (output: SideOutput) => (sides.has(output) ? textOf(sides.get(output) ?? EMPTY).trim() : undefined);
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
      for await (const piece of contentOf(descriptors, [{ fd: LIBRARY_FD }], halt)) pieces.push(piece);
      const files = new Files();
      try {
        const done = await carryOut(command, fromJson(concat(pieces)), descriptors, files, halt);
        await descriptors(LIBRARY_FD)?.write?.([toJson({ done })]);
      } finally {
        await files.close();
      }
    },
  };
}
