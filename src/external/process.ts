import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { ignore } from '../deferred.js';
import { failure, printable, SopError } from '../error.js';
import { type ErrorCode, EXIT_CODES } from '../generated/protocol.js';
import type { Halt } from '../runtime/halt.js';
import { openSource } from '../streams/source.js';

const LONGEST_COMPLAINT = 500;

export interface Streams {
  stdin: AsyncIterable<Uint8Array>;
  stdout(bytes: Uint8Array): unknown;
  /** Descriptors of ours, which become the program's 3, 4 and so on. */
  inherited?: number[];
}

function errorFor(exitCode: number | null, complaint: string): SopError {
  const code = (Object.keys(EXIT_CODES) as ErrorCode[]).find((name) => EXIT_CODES[name] === exitCode);
  const message = printable(
    `the program ${exitCode === null ? 'was killed' : `exited with ${exitCode}`}: ${complaint.trim().replace(/\s+/g, ' ')}`,
  );
  return new SopError({ code: code ?? 'UNSPECIFIED_FAILURE', reason: 'external-failure', message });
}

/** Runs a program to its end, and throws unless it succeeded. */
export async function runProgram(
  [program = '', ...args]: string[],
  { stdin, stdout, inherited = [] }: Streams,
  halt: Halt,
): Promise<void> {
  const child = spawn(program, args, {
    stdio: ['pipe', 'pipe', 'pipe', ...inherited],
  }) as ChildProcessWithoutNullStreams;
  const closed = once(child, 'close').catch((cause) => {
    throw failure('external-failure', printable(`cannot run ${program}`), cause);
  });
  // Without descriptors to spare, it has no streams either.
  if (!child.stderr) return void (await closed);
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(0, LONGEST_COMPLAINT);
  });
  // A program that stops reading says why through its exit code.
  child.stdin.on('error', ignore);

  const feed = async () => {
    for await (const chunk of stdin) {
      if (await new Promise((written) => child.stdin.write(chunk, written))) return;
    }
    child.stdin.end();
  };
  const drain = async () => {
    // Node's own iterator would join small chunks in the pool that all Buffers share.
    const output = openSource(child.stdout, 'the output', ignore);
    for (let piece = await output.read(Infinity); piece.length > 0; piece = await output.read(Infinity)) {
      await stdout(piece);
    }
  };
  try {
    feed().catch((reason) => halt.trigger(reason));
    const [[exitCode]] = await halt.race(Promise.all([closed, drain()]));
    if (exitCode !== 0) throw errorFor(exitCode, complaint);
  } finally {
    child.kill('SIGKILL');
    for (const stream of child.stdio) stream?.destroy();
  }
}
