import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { failure, printable, SopError } from '../error.js';
import { type ErrorCode, EXIT_CODES } from '../generated/protocol.js';
import type { Halt } from '../runtime/halt.js';

const LONGEST_COMPLAINT = 500;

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
  stdin: AsyncIterable<Uint8Array>,
  stdout: (bytes: Uint8Array) => unknown,
  halt: Halt,
): Promise<void> {
  const child = spawn(program, args);
  const closed = once(child, 'close').catch((cause) => {
    throw failure('external-failure', printable(`cannot run ${program}`), cause);
  });
  let complaint = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(0, LONGEST_COMPLAINT);
  });
  // A program that stops reading says why through its exit code.
  child.stdin.on('error', () => {});

  const feed = async () => {
    for await (const chunk of stdin) {
      if (await new Promise((written) => child.stdin.write(chunk, written))) return;
    }
    child.stdin.end();
  };
  const drain = async () => {
    for await (const chunk of child.stdout) await stdout(chunk);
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
