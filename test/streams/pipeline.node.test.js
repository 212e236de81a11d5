// Whatever the source, the sink and the moment of failure, a call ends as `pipeline` does with the same streams.
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { literal } from '../support/forge.js';
import { noise } from '../support/library.js';
import { ENTRIES, keeper, piecesOf } from '../support/streams.js';

const FAULT = new Error('the fault');

/** Each is given the pieces, and what to do to the stream in place of giving the one at `faultAt`. */
const SOURCES = {
  pulled: (pieces, faultAt, fail) => {
    let index = 0;
    return new Readable({
      read() {
        if (index === faultAt) fail(this);
        else this.push(pieces[index++] ?? null);
      },
    });
  },
  pushed(pieces, faultAt, fail) {
    const stream = new PassThrough();
    (async () => {
      for (const piece of pieces.slice(0, faultAt)) await tick(stream.write(piece));
      if (faultAt === undefined) stream.end();
      else fail(stream);
    })();
    return stream;
  },
  flowing: (...args) => SOURCES.pushed(...args).on('data', () => {}),
  piped(...args) {
    const stream = SOURCES.pulled(...args);
    stream.pipe(keeper({ highWaterMark: 1 }));
    return stream;
  },
  paused: (...args) => SOURCES.pulled(...args).pause(),
};

const withoutCallbacks = (stream) => {
  const { write, end } = stream;
  return Object.assign(stream, { write: (chunk) => write.call(stream, chunk), end: () => end.call(stream) });
};
/** Each is given the options of a `Writable`. */
const SINKS = {
  plain: (options) => new Writable(options),
  narrow: (options) => new Writable({ ...options, highWaterMark: 1 }),
  wide: (options) => new Writable({ ...options, highWaterMark: 1 << 24 }),
  lasting: (options) => new Writable({ ...options, autoDestroy: false }),
  duplex: (options) => new PassThrough(options),
  'without callbacks': (options) => withoutCallbacks(new Writable(options)),
};

const FAULTS = [
  'none',
  'none',
  'source fails',
  'source is destroyed',
  'write fails',
  'write destroys',
  'destroyed after a write',
  'final fails',
  'final destroys',
  'closing fails',
  'sink was destroyed',
  'cancelled',
];

async function play(carry, bytes, { source, sink, fault, moment, pieceSize, isSlow }) {
  const pieces = piecesOf(bytes, pieceSize);
  const controller = new AbortController();
  const failSource = {
    'source fails': (stream) => stream.destroy(FAULT),
    'source is destroyed': (stream) => stream.destroy(),
    cancelled: () => controller.abort(FAULT),
  }[fault];
  const from = SOURCES[source](pieces, failSource && Math.floor(moment * pieces.length), failSource);

  const received = [];
  let size = 0;
  const finish = (done, error) => (isSlow ? setImmediate(done, error) : done(error));
  const to = SINKS[sink]({
    write(chunk, _encoding, done) {
      received.push(chunk);
      size += chunk.length;
      const isDue = size >= moment * bytes.length;
      if (isDue && fault === 'write destroys') this.destroy();
      else if (isDue && fault === 'destroyed after a write') finish(() => done(void this.destroy()));
      else finish(done, isDue && fault === 'write fails' ? FAULT : undefined);
    },
    final(done) {
      if (fault === 'final destroys') this.destroy();
      else finish(done, fault === 'final fails' ? FAULT : undefined);
    },
    destroy: (error, done) => finish(done, error ?? (fault === 'closing fails' ? FAULT : undefined)),
  });
  if (fault === 'sink was destroyed') to.destroy();

  try {
    await carry(from, to, controller.signal);
    return { isWhole: Buffer.concat(received).equals(bytes), finished: to.writableFinished, closed: to.closed };
  } catch (error) {
    // Where `pipeline` has an error of its own, its code differs between versions of Node.
    const isOwn = error === FAULT || error.cause === FAULT;
    const isClosed = /^ERR_STREAM_(PREMATURE_CLOSE|UNABLE_TO_PIPE|DESTROYED)$/.test(error.code);
    return { error: isOwn ? 'the fault' : isClosed ? 'closed early' : error };
  } finally {
    from.on('error', () => {});
  }
}

const cases = fc.record({
  source: fc.constantFrom(...Object.keys(SOURCES)),
  sink: fc.constantFrom(...Object.keys(SINKS)),
  fault: fc.constantFrom(...FAULTS),
  moment: fc.integer({ min: 0, max: 8 }).map((eighths) => eighths / 8),
  pieceSize: fc.constantFrom(5000, 65_536, 1 << 20),
  isSlow: fc.boolean(),
  size: fc.constantFrom(0, 100, 600_000),
});

describe.each(ENTRIES)('%s', (_, sop) => {
  test('ends as pipeline does', async () => {
    const outcomes = new Set();
    const endsAlike = async (given) => {
      // `dearmor` gives binary packets back as they are.
      const bytes = Buffer.from(literal(noise(given.size)));
      const piped = await play((from, to, signal) => pipeline(from, to, { signal }), bytes, given);
      // `pipeline` can succeed though a destroyed sink has dropped some of the data. We must not.
      const expected = piped.isWhole === false ? { error: 'closed early' } : piped;
      let output;
      const call = (from, to, signal) => {
        output = to;
        return sop.dearmor(from, { output, signal });
      };
      const outcome = await play(call, bytes, given);
      // Whether that is before or after the last write depends on how the data was cut.
      if (given.fault !== 'destroyed after a write') expect(outcome).toEqual(expected);
      if (outcome.error) expect(output.destroyed).toBe(true);
      outcomes.add(outcome.error ?? outcome.isWhole);
    };
    await fc.assert(fc.asyncProperty(cases, endsAlike), { seed: 11, numRuns: 600, timeout: 60_000 });
    expect(outcomes).toEqual(new Set([true, 'the fault', 'closed early']));
  });
});
