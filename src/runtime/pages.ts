// A memory is mostly empty, as freed blocks are wiped. Writing to an empty page would make it resident.

/** A copy of a memory without its empty pages. */
export interface Pages {
  size: number;
  filled: Map<number, Int32Array>;
}

const WORDS_PER_PAGE = 1024;
const WASM_PAGE_SIZE = 65_536;

/** Views of the pages in the first `size` bytes that are not all zeros. */
function filledPages({ buffer }: WebAssembly.Memory, size = buffer.byteLength): Int32Array[] {
  const words = new Int32Array(buffer, 0, size / 4);
  const pages: Int32Array[] = [];
  for (let start = 0; start < words.length; start += WORDS_PER_PAGE) {
    const end = Math.min(start + WORDS_PER_PAGE, words.length);
    let index = start;
    while (index < end && words[index] === 0) index++;
    if (index < end) pages.push(words.subarray(start, end));
  }
  return pages;
}

export function wipePages(memory: WebAssembly.Memory, size?: number): void {
  for (const page of filledPages(memory, size)) page.fill(0);
}

export function savePages(memory: WebAssembly.Memory): Pages {
  const filled = new Map(filledPages(memory).map((page) => [page.byteOffset / 4, page.slice()]));
  return { size: memory.buffer.byteLength, filled };
}

/** Replaces all that `memory` holds. If it is the larger, the module's allocator passes over the surplus. */
export function restorePages({ size, filled }: Pages, memory: WebAssembly.Memory): void {
  wipePages(memory);
  memory.grow(Math.max(size - memory.buffer.byteLength, 0) / WASM_PAGE_SIZE);
  const words = new Int32Array(memory.buffer);
  for (const [start, page] of filled) words.set(page, start);
}

export function wipeCopy({ filled }: Pages): void {
  for (const page of filled.values()) page.fill(0);
}
