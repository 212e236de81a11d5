// What this process was given, as bytes. Node decodes arguments and variables lossily, so Linux is asked where it can be.
import { closeSync, fstatSync, readFileSync, type Stats, writeSync } from 'node:fs';

const REPLACEMENT = '\ufffd';

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const statusOf = (fd: number) => attempt(() => fstatSync(fd));

/** Writes to standard error, which may be a terminal that has gone. That is no reason for the work to fail. */
export function tellUser(text: string): void {
  attempt(() => writeSync(2, text));
}

/** Node aborts at exit if it cannot restore the settings of a terminal that has gone, unless that is closed first. */
export function exit(code: number): never {
  for (const fd of [0, 1, 2]) attempt(() => fstatSync(fd).isCharacterDevice() && closeSync(fd));
  return process.exit(code);
}

function entriesOf(path: string): Buffer[] | undefined {
  const text = attempt(() => readFileSync(path, 'latin1'));
  return text
    ?.split('\0')
    .slice(0, -1)
    .map((entry) => Buffer.from(entry, 'latin1'));
}

export function rawArguments(): Buffer[] {
  const decoded = process.argv.slice(2);
  const raw = decoded.some((arg) => arg.includes(REPLACEMENT)) ? entriesOf('/proc/self/cmdline') : undefined;
  return raw?.slice(-decoded.length) ?? decoded.map((arg) => Buffer.from(arg));
}

export function rawVariable(name: string): Buffer | undefined {
  const decoded = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  if (decoded === undefined) return undefined;
  const prefix = Buffer.from(`${name}=`);
  const entries = decoded.includes(REPLACEMENT) ? entriesOf('/proc/self/environ') : undefined;
  return (
    entries?.find((entry) => entry.subarray(0, prefix.length).equals(prefix))?.subarray(prefix.length) ??
    Buffer.from(decoded)
  );
}

/**
 * Whether `fd` came from the parent process. Node takes free numbers for its own event loops, and marks inherited
 * ones close-on-exec like its own, so they are told apart by kind: Node's are event objects, and pipes of which
 * it holds both ends.
 */
export function isInherited(fd: number): boolean {
  const status = statusOf(fd);
  if (!status || fd <= 2) return status !== undefined;
  if (status.isFIFO()) return !isOwnPipe(fd, status);
  return status.isFile() || status.isSocket() || status.isCharacterDevice();
}

/** Only a pipe's writing end takes an empty write. */
const isWritingEnd = (fd: number) => attempt(() => writeSync(fd, new Uint8Array(0))) !== undefined;

function isOwnPipe(fd: number, pipe: Stats): boolean {
  // There, each end has an inode of its own. A pipe that is inherited was made before this process was.
  if (process.platform === 'darwin') return pipe.atimeMs >= performance.timeOrigin;
  // Node took the lowest free numbers, so none of its pipes lies beyond the first that is free now.
  for (let other = 3, status = statusOf(other); status; status = statusOf(++other)) {
    const isSame = other !== fd && status.ino === pipe.ino && status.dev === pipe.dev;
    if (isSame && isWritingEnd(other) !== isWritingEnd(fd)) return true;
  }
  return false;
}
