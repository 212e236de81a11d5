// Looks into every instance of the module that this thread makes from now on.
const memories = [];
const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (...args) => {
  const instance = await instantiate(...args);
  memories.push(instance.exports.memory);
  return instance;
};

export function isInAnyInstance(wanted) {
  return memories.some(({ buffer }) => {
    const bytes = new Uint8Array(buffer);
    for (let at = bytes.indexOf(wanted[0]); at >= 0; at = bytes.indexOf(wanted[0], at + 1)) {
      if (wanted.every((byte, index) => bytes[at + index] === byte)) return true;
    }
    return false;
  });
}

/** Those of `secrets` that are in an instance. It needs Node, and is the quicker for many secrets or large memories. */
export function leftInInstances(secrets) {
  const blank = Buffer.alloc(1 << 16);
  const pagesOf = ({ buffer }) =>
    Array.from({ length: buffer.byteLength >> 16 }, (_, page) => Buffer.from(buffer, page << 16, 1 << 16));
  const used = Buffer.concat(memories.flatMap(pagesOf).filter((page) => !page.equals(blank)));
  return secrets.filter((secret) => used.includes(secret));
}
