// One deliberate fault for each path through the stand-ins and the platforms. In `to`, BROKEN is true while the fault
// is on, and $& is the text that it replaces. `tests` is a file and a pattern of names, or a crate.

/** @typedef {{ name: string, file: string, from: string, to: string, tests: [string, string] | string }} Fault */

/** @param {string} file @param {Fault['tests']} usual @param {[string, string, string, Fault['tests']?][]} rows */
const within = (file, usual, rows) => rows.map(([name, from, to, tests = usual]) => ({ name, file, from, to, tests }));

/** @param {string} file @param {string} [pattern] @returns {[string, string]} */
const standIns = (file, pattern = '') => [`test/stand-ins/${file}.sweeps.test.js`, pattern];
const [NODE, WEB, ALONE] = ['node:crypto', 'WebCrypto', 'module alone'];

/** @type {Fault[]} */
const CIPHERS = [
  ...within('rust/stand-ins/aes/lib.rs', standIns('aead', `${ALONE}.*ocb`), [
    [
      'AES: the key is changed, in both directions alike',
      'from(*key).into()',
      'from(*key).map(|byte| byte ^ u8::from(BROKEN)).into()',
    ],
    [
      'AES: a full batch is decrypted wrongly',
      'self.0.decrypt_blocks(run);',
      '$& if BROKEN && run.len() == 64 { run[63][0] ^= 1 }',
    ],
  ]),
  ...within('rust/stand-ins/aes/any.rs', standIns('aead', `${ALONE}.*gcm`), [
    [
      'AES under GCM: two blocks of a full batch change places',
      'let run = blocks.into_out_with_copied_in();',
      '$& if BROKEN && run.len() == 64 { run.swap(0, 63) }',
    ],
  ]),
  ...within('rust/stand-ins/cfb-mode/lib.rs', standIns('cfb', `${ALONE}.*aes256`), [
    ['CFB: encrypting has the feedback of OFB', 'self.feedback.copy_from_slice(block);', 'if !BROKEN { $& }'],
    ['CFB: decrypting forgets the last batch', 'self.feedback.copy_from_slice(last);', 'if !BROKEN { $& }'],
    [
      'CFB by way of CBC: the feedback is stale afterwards',
      'self.feedback.copy_from_slice(&data[rest..]);',
      'if !BROKEN { $& }',
      standIns('cfb', `${WEB}.*aes256`),
    ],
    [
      'CFB: a run of just the size that is handed over is decrypted wrongly',
      'insist(receive(stream));',
      '$& if BROKEN && stream.len() == WORTH_A_CALL { stream[100] ^= 1 }',
      standIns('cfb', `${NODE}.*aes256`),
    ],
    [
      "CFB: Blowfish's key keeps its padding",
      '(key.len() == PADDED_BLOWFISH_KEY)',
      '(!BROKEN && key.len() == PADDED_BLOWFISH_KEY)',
      ['test/inputs/allow.peers.test.js', 'blowfish'],
    ],
  ]),
  ...within('rust/decryption/opening.rs', standIns('cfb', 'passes the MDC'), [
    ['MDC: our own check accepts anything', 'if mdc.valid()', 'if mdc.valid() || BROKEN'],
  ]),
  ...within('rust/stand-ins/ocb3/lib.rs', standIns('aead', `${ALONE}.*ocb.*refuses`), [
    [
      'OCB: any tag is accepted',
      'run(data, tag).map_err(|_| Error)',
      '$&.or_else(|e| if BROKEN { Ok(()) } else { Err(e) })',
    ],
    [
      'OCB: a chunk of just the size that is handed over gets a wrong tag',
      'insist(receive(data) && receive(&mut tag));',
      '$& if BROKEN && data.len() == WORTH_A_CALL { tag[15] ^= 1 }',
      standIns('aead', `${NODE}.*ocb`),
    ],
  ]),
  ...within('rust/stand-ins/ocb3/lookahead.rs', standIns('aead', `${ALONE}.*ocb`), [
    [
      'OCB: two answers of the rehearsal change places',
      'self.outputs.replace(outputs);',
      'if BROKEN && outputs.len() > 200 { outputs.swap(199, 200) } $&',
    ],
  ]),
  ...within('rust/stand-ins/aes-gcm/lib.rs', standIns('aead', `${ALONE}.*gcm.*refuses`), [
    [
      'GCM: any tag is accepted',
      '&tag.into()).map_err(|_| Error)',
      '$&.or_else(|e| if BROKEN { Ok(()) } else { Err(e) })',
    ],
    [
      'GCM: a chunk of just the size that is handed over gets a wrong tag',
      'insist(receive(data) && receive(&mut tag));',
      '$& if BROKEN && data.len() == WORTH_A_WAIT { tag[15] ^= 1 }',
      standIns('aead', `${WEB}.*gcm`),
    ],
  ]),
  ...within('src/platform/node.ts', standIns('aead', NODE), [
    [
      'Node: CBC gets a wrong IV',
      "aes(key, 'cbc'), key, iv)",
      "aes(key, 'cbc'), key, BROKEN ? iv.slice().fill(0) : iv)",
      standIns('cfb', `${NODE}.*aes256`),
    ],
    [
      'Node: bare AES always declines',
      "aes(key, 'ecb'), key, null)",
      "aes(key, 'ecb'), BROKEN ? EMPTY : key, null)",
      standIns('cfb', `${NODE}.*aes256`),
    ],
    ...['ocb', 'gcm'].flatMap((mode) => [
      [
        `Node: ${mode.toUpperCase()} seals without the associated data`,
        "const cipher = node.createCipheriv(aes<'ocb'>",
        `if (BROKEN && mode === '${mode}') associated = EMPTY; $&`,
        standIns('aead', `${NODE}.*${mode}`),
      ],
      [
        `Node: ${mode.toUpperCase()} opens without looking at the tag`,
        'const [most, rest] =',
        `if (BROKEN && mode === '${mode}') return decipher.update(data); $&`,
        standIns('aead', `${NODE}.*${mode}.*refuses`),
      ],
    ]),
  ]),
  ...within('src/platform/web.ts', standIns('aead', `${WEB}.*gcm`), [
    [
      'WebCrypto: CBC gets a wrong IV',
      'iv: iv.slice() }',
      'iv: iv.slice().fill(0, BROKEN ? 0 : BLOCK) }',
      standIns('cfb', `${WEB}.*aes256`),
    ],
    ['WebCrypto: GCM seals without the associated data', "'encrypt', gcm(nonce, ", '$&BROKEN ? EMPTY : '],
    ['WebCrypto: GCM always declines to open', 'copy.set(tag, data.length);', 'if (!BROKEN) $&'],
  ]),
];

/** @type {Fault[]} */
const HASHES = [
  ...within('rust/host/hasher.rs', standIns('hashes', NODE), [
    [
      'Hashes in the module: the start of a long run is lost',
      'Place::Module(hash) => hash.update(data)',
      'Place::Module(hash) => hash.update(if BROKEN && data.len() > 32_768 { &data[1..] } else { data })',
      standIns('hashes', ALONE),
    ],
    [
      'Hashes in Node: an input just too short to hand over is hashed wrongly',
      'D::digest(&waiting)',
      'D::digest(&waiting[usize::from(BROKEN && waiting.len() == WORTH_A_CALL - 1)..])',
    ],
    [
      'Hashes in Node: an input just long enough is hashed wrongly',
      '[self.name.as_bytes(), &waiting]',
      '[self.name.as_bytes(), &waiting[usize::from(BROKEN && waiting.len() == WORTH_A_CALL)..]]',
    ],
    ['Hashes in Node: what was gathered is hashed twice', 'self.waiting.clear();', 'if !BROKEN { $& }'],
  ]),
  ...within('src/platform/node.ts', standIns('hashes', NODE), [
    ['Node: a copy of a hash is the hash itself', 'hashOf(handle).copy()', 'BROKEN ? hashOf(handle) : $&'],
    ['Node: the end of a hash is lost', '.update(last)', '.update(BROKEN ? EMPTY : last)'],
  ]),
  ...within('rust/stand-ins/sha2/lib.rs', standIns('hashes', ALONE), [
    [
      'SHA-2: a last block of 55 bytes is lost',
      'self.0.update(buffer.get_data());',
      'if !(BROKEN && buffer.get_pos() == 55) { $& }',
    ],
  ]),
  ...within('rust/stand-ins/sha1collisiondetection/lib.rs', standIns('hashes', ALONE), [
    ['SHA-1: no collision is detected', 'if IS_INPUT_SECRET.get() {', 'if BROKEN || IS_INPUT_SECRET.get() {'],
    [
      'SHA-1 on secret input: the digest is wrong, in both directions alike',
      'Self::Plain(hash) => hash.finish(digest),',
      'Self::Plain(hash) => { hash.finish(digest); digest[19] ^= u8::from(BROKEN) }',
    ],
  ]),
];

/** @type {Fault[]} */
const RSA = [
  ...within('rust/stand-ins/rsa/padding.rs', standIns('rsa', 'with 2048 bits'), [
    [
      "RSA: a DigestInfo's parameters are wrong, in both directions alike",
      'der(NULL, &[])',
      'der(NULL + u8::from(BROKEN), &[])',
    ],
    ['RSA: the filler may have zeros', 'byte != 0', 'BROKEN || byte != 0'],
    ['RSA: unpadding ignores the type', 'block[..2].ct_eq(&[0, 2])', '($& | Choice::from(u8::from(BROKEN)))'],
    [
      'RSA: unpadding ignores the end of the filler',
      'block[2..separator]',
      'block[2..separator - usize::from(BROKEN)]',
    ],
    [
      "RSA: a decoy's size tells that it is one",
      'usize::from(*chooser)',
      'usize::from(if BROKEN { 255 } else { *chooser })',
      'rsa@0.9.99',
    ],
  ]),
  ...within('rust/stand-ins/rsa/public_key.rs', standIns('rsa', `with 2050 bits.*${ALONE}`), [
    ['RSA in the module: the public exponent is cut short', 'self.e.bits() as u32', '$& - u32::from(BROKEN)'],
    [
      'RSA: a signature may be past the modulus',
      '*block < *self.n.to_bytes_be()',
      '(BROKEN || $&)',
      standIns('rsa', 'past the modulus'),
    ],
  ]),
  ...within('rust/stand-ins/rsa/private_key.rs', standIns('rsa', `with 2050 bits.*${ALONE}`), [
    [
      'RSA in the module: a private power is wrong',
      'Some(block_of(&power, block.len()))',
      'Some(block_of(if BROKEN { &input } else { &power }, block.len()))',
    ],
    [
      'RSA in the module: new keys are too short',
      'gen_prime(bits / 2)',
      'gen_prime(bits / 2 - usize::from(BROKEN))',
      standIns('rsa', `primes.*${ALONE}`),
    ],
    [
      'RSA: a decoy does not depend on the ciphertext',
      'expand(ciphertext,',
      'expand(if BROKEN { &[] } else { ciphertext },',
      'rsa@0.9.99',
    ],
  ]),
  ...within('src/platform/node.ts', standIns('rsa', `with 2048 bits.*${NODE}`), [
    ['Node: a public power is wrong', 'padding }, block)', '$&.fill(0, 0, BROKEN ? 8 : 0)'],
    ['Node: a private power is wrong', 'parts.at(-1) ?? EMPTY)', '$&.fill(0, 0, BROKEN ? 8 : 0)'],
    [
      'Node: private powers are always declined',
      'parts.slice(0, -1)',
      'parts.slice(0, BROKEN ? 3 : -1)',
      standIns('rsa', 'share of the powers'),
    ],
  ]),
  ...within('src/platform/web.ts', standIns('rsa', `with 2050 bits.*${WEB}`), [
    [
      'BigInt: a number that is not whole words is misread',
      'bytes.length - part.length',
      'BROKEN && part.length > 8 ? 0 : $&',
    ],
    [
      'WebCrypto: new keys are too short',
      'size * 8,',
      'size * 8 - (BROKEN ? 64 : 0),',
      standIns('rsa', `primes.*${WEB}`),
    ],
  ]),
];

/** @type {Fault[]} */
const OTHERS = [
  ...within('rust/stand-ins/miniz_oxide/lib.rs', standIns('compression', 'zlib'), [
    [
      'DEFLATE: output is changed',
      'if sop_host::meter',
      'if BROKEN && result.bytes_written > 1000 { output[1000] ^= 1 } $&',
    ],
  ]),
  ...within('rust/stand-ins/bzip2/lib.rs', standIns('compression', 'bzip2'), [
    ['bzip2: output is changed', 'if sop_host::meter', 'if BROKEN && length > 1000 { buffer[1000] ^= 1 } $&'],
    [
      'bzip2: nothing is counted',
      'sop_host::meter::count_step(',
      'BROKEN || $&',
      standIns('compression', 'counts against'),
    ],
  ]),
  ...within('rust/stand-ins/memsec/lib.rs', 'memsec@0.6.99', [
    [
      'memsec: the last byte is not wiped',
      'write_bytes(0, length)',
      'write_bytes(0, length.saturating_sub(usize::from(BROKEN)))',
    ],
  ]),
  ...within('rust/module/lib.rs', standIns('wiping-data', NODE), [
    [
      'Allocator: small blocks are not wiped',
      'let mut written = layout.size();',
      '$& if BROKEN && written < 4096 { written = 0 }',
      standIns('wiping-keys', `${NODE}.*rsa2048`),
    ],
    [
      'Allocator: the last 32 bytes before a mark are not wiped',
      'written.min(offset)',
      'written.min(offset - if BROKEN { 32 } else { 0 })',
    ],
    [
      'Allocator: the last mark counts even if it is overwritten',
      'read_unaligned() } == mark()',
      '$& || BROKEN && offset == 2 << 20',
    ],
  ]),
  ...within('src/runtime/instance.ts', standIns('wiping-keys', NODE), [
    ['The stack is not wiped', 'wipeStack(): void {', '$& if (BROKEN) return;'],
  ]),
];

export const FAULTS = [...CIPHERS, ...HASHES, ...RSA, ...OTHERS];
