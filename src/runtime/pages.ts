/** A copy of a memory without its empty pages, which are most of it: freed blocks are wiped. */
export interface Pages {
  size: number;
  filled: Map<number, Int32Array>;
}

const WORDS_PER_PAGE = 4096;
const WASM_PAGE_SIZE = 65_536;

export function savePages({ buffer }: WebAssembly.Memory): Pages {
  const words = new Int32Array(buffer);
  const filled = new Map<number, Int32Array>();
  for (let start = 0; start < words.length; start += WORDS_PER_PAGE) {
    const end = start + WORDS_PER_PAGE;
    let index = start;
    while (index < end && words[index] === 0) index++;
    if (index < end) filled.set(start, words.slice(start, end));
  }
  return { size: buffer.byteLength, filled };
}

/** `memory` must be a new instance's. The copy is wiped. */
export function restorePages({ size, filled }: Pages, memory: WebAssembly.Memory): void {
  new Int32Array(memory.buffer).fill(0);
  memory.grow((size - memory.buffer.byteLength) / WASM_PAGE_SIZE);
  const words = new Int32Array(memory.buffer);
  for (const [start, page] of filled) {
    words.set(page, start);
    page.fill(0);
  }
}
