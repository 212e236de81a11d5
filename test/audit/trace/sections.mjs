// Reads the little that the trace needs from a module's binary form.
const CUSTOM = 0;
const FUNCTION_NAMES = 1;
const HEADER_SIZE = 8;

class Reader {
  at = 0;

  /** @param {Buffer} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  /** @returns {number} An unsigned LEB128. */
  number() {
    const byte = this.bytes[this.at++];
    return byte < 128 ? byte : byte - 128 + 128 * this.number();
  }

  /** @returns {Buffer} Bytes that follow their count. */
  counted() {
    const size = this.number();
    this.at += size;
    return this.bytes.subarray(this.at - size, this.at);
  }
}

/**
 * @param {Buffer} bytes A run of sections or subsections.
 * @returns {Generator<{ id: number, body: Buffer, whole: Buffer }>}
 */
function* sections(bytes) {
  for (const reader = new Reader(bytes); reader.at < bytes.length; ) {
    const start = reader.at;
    yield { id: reader.number(), body: reader.counted(), whole: bytes.subarray(start, reader.at) };
  }
}

/**
 * @param {Buffer} module
 * @returns {Buffer}
 */
export function withoutCustomSections(module) {
  const kept = [...sections(module.subarray(HEADER_SIZE))].filter(({ id }) => id !== CUSTOM);
  return Buffer.concat([module.subarray(0, HEADER_SIZE), ...kept.map(({ whole }) => whole)]);
}

/**
 * @param {Buffer} module
 * @returns {Map<number, string>} Each function's name by its index, without the hashes that follow crates' names.
 */
export function functionNames(module) {
  const [section] = WebAssembly.Module.customSections(new WebAssembly.Module(module), 'name');
  const list = section && [...sections(Buffer.from(section))].find(({ id }) => id === FUNCTION_NAMES);
  if (!list) throw new Error('the module has no names for its functions');
  const reader = new Reader(list.body);
  const entry = () => [reader.number(), String(reader.counted()).replace(/\[[0-9a-f]{8,16}\]/g, '')];
  return new Map(Array.from({ length: reader.number() }, entry));
}
