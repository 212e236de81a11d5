// A file's output goes to the extension's private file system, so that its size does not matter.
// Each page has one folder there, and holds the lock of that name for as long as it is open.

/** Makes this page's folder name its own. */
export function claimScratch() {
  const name = crypto.randomUUID();
  navigator.locks.request(name, () => new Promise(() => {}));
  return name;
}

/** Removes what closed pages have left, which may be plaintext. */
export async function sweepScratch() {
  const root = await navigator.storage.getDirectory();
  for await (const name of root.keys()) {
    // What is still in use waits for the next sweep.
    const remove = () => root.removeEntry(name, { recursive: true }).catch(() => {});
    await navigator.locks.request(name, { ifAvailable: true }, (lock) => lock && remove());
  }
}

/** Gives a new file, but only if `write` succeeds. Otherwise what was written is discarded. */
export async function writeScratch<Result>(
  scratch: string,
  write: (output: WritableStream) => Promise<Result>,
): Promise<[Result, File]> {
  const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle(scratch, { create: true });
  const handle = await folder.getFileHandle(crypto.randomUUID(), { create: true });
  // The library closes this stream on success and aborts it on failure, and only closing commits its bytes.
  return [await write(await handle.createWritable()), await handle.getFile()];
}
