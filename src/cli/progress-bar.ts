import { fstatSync } from 'node:fs';
import { isTerminal } from './open-file.js';
import { tellUser } from './process.js';

const FIRST_AFTER_MS = 1000;
const EVERY_MS = 100;
const WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

const mebibytes = (bytes: number) => `${(bytes / 2 ** 20).toFixed(0)} MiB`;

/** Shows how much of standard input has been read, once a run has proved long, and only on a terminal. */
export class ProgressBar {
  readonly #start = performance.now();
  #next = this.#start + FIRST_AFTER_MS;
  #read = 0;
  #isShown = false;

  advance(bytes: number): void {
    this.#read += bytes;
    const now = performance.now();
    if (now < this.#next) return;
    // Someone who is typing the input does not want a bar in the middle of it.
    const isWanted = isTerminal(2) && !isTerminal(0) && process.env.TERM !== 'dumb';
    this.#next = isWanted ? now + EVERY_MS : Number.POSITIVE_INFINITY;
    if (!isWanted) return;

    const input = fstatSync(0);
    const share = input.isFile() && input.size > 0 ? Math.min(this.#read / input.size, 1) : undefined;
    const bar =
      share === undefined
        ? ''
        : `[${'#'.repeat(Math.round(share * WIDTH)).padEnd(WIDTH, '-')}] ${Math.floor(share * 100)}%  `;
    tellUser(`${ERASE_LINE}${bar}${mebibytes(this.#read)}, ${mebibytes((1000 * this.#read) / (now - this.#start))}/s`);
    this.#isShown = true;
  }

  /** Gives up the terminal for good once other output goes there. */
  makeWayFor(fd: number): void {
    if (this.#next === Number.POSITIVE_INFINITY || !isTerminal(fd)) return;
    this.#next = Number.POSITIVE_INFINITY;
    this.clear();
  }

  clear(): void {
    if (this.#isShown) tellUser(ERASE_LINE);
    this.#isShown = false;
  }
}
