// Ends the streams that a failed call was given, and had not come to yet. One that is taken already refuses to be
// opened again, and so is left to the call that has it.
import { kindOf } from '../bytes.js';
import { ignore } from '../deferred.js';
import { openSink } from './sink.js';
import { isStream, openSource } from './source.js';

/** These take objects of the caller's own, whose streams are not ours to end. */
const NOT_SOURCES = ['signal', 'held', 'primary', 'subkeys'];

function quietly(action: () => void): void {
  try {
    action();
  } catch {}
}

/** For a source or an array of them, each perhaps with a label. */
export function discardSources(value: unknown, reason: unknown): void {
  for (const item of [value].flat()) {
    quietly(() => {
      const source = !isStream(item) && 'label' in Object(item) ? Object(item).source : item;
      if (isStream(source)) openSource(source, '', ignore).release(reason);
    });
  }
}

export function discardOptions(options: unknown, reason: unknown, isLayer = false): void {
  quietly(() => {
    for (const [name, value] of kindOf(options) === 'Object' ? Object.entries(options as object) : []) {
      if (name === 'output') quietly(() => openSink(value, ignore).abort(reason));
      else if (name === 'layers' && !isLayer) for (const layer of [value].flat()) discardOptions(layer, reason, true);
      else if (!NOT_SOURCES.includes(name)) discardSources(value, reason);
    }
  });
}
