// How a program gets its inputs besides standard input, and gives its outputs besides standard output.
import { randomUUID } from 'node:crypto';
import { access, constants, type FileHandle, mkdtemp, open, rm, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concat } from '../bytes.js';
import { failure } from '../error.js';

const FIRST_FREE_FD = 3;
const IS_WINDOWS = process.platform === 'win32';
const PIECE = 64 * 1024;

/** Not on a disk, where there is a choice. On Windows no mode makes a file private, so only the user's folder will do. */
const temporaryFolder = async () =>
  IS_WINDOWS ? tmpdir() : access('/dev/shm', constants.W_OK).then(() => '/dev/shm', tmpdir);

function cannotCreate(cause: unknown): never {
  throw failure('external-failure', 'cannot make a temporary file for the program', cause);
}

/** Positions are given, as the program shares the file's offset. */
async function readWhole(file: FileHandle): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for (let position = 0; ; ) {
    const { buffer, bytesRead } = await file.read(new Uint8Array(PIECE), 0, PIECE, position);
    if (bytesRead === 0) return concat(pieces);
    pieces.push(buffer.subarray(0, bytesRead));
    position += bytesRead;
  }
}

/** An argument for the program, and a way to get what it wrote there. */
export interface OutputFile {
  argument: string;
  read(): Promise<Uint8Array>;
}

/**
 * The files of one run. A secret goes in a file that has lost its name before it is written to, and
 * is handed over as a descriptor, so nothing is left if this process is killed. A pipe would not do: Node's are
 * sockets, which some programs cannot open.
 */
export class Files {
  readonly #open: FileHandle[] = [];
  #folder: string | undefined;
  #named = 0;

  /** What the program must inherit, after its standard descriptors. */
  get descriptors(): number[] {
    return this.#open.map(({ fd }) => fd);
  }

  /** Gives the argument that stands for `content`. */
  async input(content: AsyncIterable<Uint8Array>, isSecret: boolean): Promise<string> {
    const isNameless = isSecret && !IS_WINDOWS;
    const [file, argument] = await (isNameless ? this.#createNameless() : this.#createNamed()).catch(cannotCreate);
    try {
      let position = 0;
      for await (const piece of content) {
        for (let done = 0; done < piece.length; ) {
          done += (await file.write(piece, done, piece.length - done, position + done).catch(cannotCreate))
            .bytesWritten;
        }
        position += piece.length;
      }
      return argument;
    } finally {
      if (!isNameless) await file.close();
    }
  }

  async output(isSecret: boolean): Promise<OutputFile> {
    if (isSecret && !IS_WINDOWS) {
      const [file, argument] = await this.#createNameless().catch(cannotCreate);
      return { argument, read: () => readWhole(file) };
    }
    const argument = await this.#newPath().catch(cannotCreate);
    const read = async () => {
      const file = await open(argument);
      return readWhole(file).finally(() => file.close());
    };
    return { argument, read };
  }

  async close(): Promise<void> {
    await Promise.all(this.#open.splice(0).map((file) => file.close()));
    if (this.#folder) await rm(this.#folder, { recursive: true, force: true });
  }

  async #createNameless(): Promise<[file: FileHandle, argument: string]> {
    const path = join(await temporaryFolder(), `sop-wasm-${randomUUID()}`);
    const file = await open(path, 'wx+', 0o600);
    const number = FIRST_FREE_FD + this.#open.push(file) - 1;
    await unlink(path);
    return [file, `@FD:${number}`];
  }

  async #createNamed(): Promise<[file: FileHandle, argument: string]> {
    const path = await this.#newPath();
    return [await open(path, 'wx', 0o600), path];
  }

  /** In a folder that only this user can enter. */
  async #newPath(): Promise<string> {
    this.#folder ??= await mkdtemp(join(await temporaryFolder(), 'sop-wasm-'));
    return join(this.#folder, `file-${++this.#named}`);
  }
}
