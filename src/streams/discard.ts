import { kindOf } from '../bytes.js';
import { ignore } from '../deferred.js';
import { openSink } from './sink.js';
import { isStream, openSource } from './source.js';

/** The deepest is a labelled source, in an array, in one of the `layers` among the options. */
const DEEPEST = 5;

/**
 * Ends every stream in what a failed call was given, and had not come to yet. A stream that is taken already refuses to
 * be opened again, and so is left to the call that has it.
 */
export function discard(value: unknown, reason: unknown, depth = 0): void {
  try {
    if (isStream(value)) openSource(value, '', ignore).release(reason);
    else if (depth < DEEPEST && /^(Array|Object)$/.test(kindOf(value))) {
      for (const [name, item] of Object.entries(value as object)) {
        if (name === 'output' && depth === 0) discardSink(item, reason);
        else if (name !== 'signal') discard(item, reason, depth + 1);
      }
    }
  } catch {}
}

function discardSink(sink: unknown, reason: unknown): void {
  try {
    openSink(sink, ignore).abort(reason);
  } catch {}
}
