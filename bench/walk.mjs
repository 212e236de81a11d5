// Walks the packets of the message on standard input, with the key in the file that is named.
import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { parsePackets } from 'sop-wasm';

const depths = [];
for await (const { depth } of parsePackets(process.stdin, { keys: readFileSync(process.argv[2]) })) depths.push(depth);
assert(depths.includes(1), 'the walk never entered the encrypted packet');
