// The option `as` of the calls that read a message.
import { type Call, perform } from '../call/call.js';
import { SopError, unknownOption } from '../error.js';
import { pacer } from '../event-loop.js';
import type { MessageReport, Operation } from '../generated/protocol.js';
import { collectText } from '../streams/collect.js';
import type { Bytes, DataOutput, DataOutputOptions } from '../types.js';

const PIECE = 1 << 20;

/** Whether a message's data is given as bytes or as a string. */
export type DataForm = 'binary' | 'text';

/** For calls that can give a message's data as a string. */
export interface DataFormOptions<As extends DataForm = DataForm> {
  /**
   * `text` gives a string, and refuses data that is not UTF-8. If the message marks its data as text, each CRLF becomes
   * LF, unless a good binary signature covers it. It cannot stand beside `output`. Default: `binary`.
   */
  as?: As | undefined;
}

/** A message's data: bytes, a string, or nothing if it went to `output`. */
export type MessageData<S, As> = As extends 'text' ? string : DataOutput<S>;

/** Reads `as`, and says whether it asks for text. */
function wantsText({ options, isExternal }: Call<DataFormOptions & DataOutputOptions>): boolean {
  const form = options.checked('as', "'binary' or 'text'", (value) => value === 'binary' || value === 'text');
  if (form !== 'text') return false;
  if (isExternal) throw unknownOption('the SOP command line has nothing for "as: \'text\'"');
  if (!options.has('output')) return true;
  const message = "as: 'text' gives a string, so it cannot go to output, nor through a stream pair";
  throw new SopError({ code: 'INCOMPATIBLE_OPTIONS', reason: 'incompatible-options', message });
}

/**
 * For data that has passed all of its checks, as a refusal would otherwise tell a forger something of it. The bytes are
 * used up. Nothing signs the mark that says "text", so it changes no byte that a binary signature covers.
 */
async function textOf(data: Bytes, { literal, verifications }: MessageReport): Promise<string> {
  const isMarked = literal.format === 'utf8' || literal.format === 'text';
  const dropsCr = isMarked && !verifications.some(({ mode }) => mode === 'binary');
  const [text, pace] = [collectText(() => {}, dropsCr), pacer()];
  try {
    for (let start = 0; start < data.length; start += PIECE) {
      text.write(data.subarray(start, start + PIECE));
      await pace();
    }
    return await text.close();
  } finally {
    data.fill(0);
  }
}

/** Makes a call that reads a message, and gives the data in the form that `as` asks for. */
export async function readMessage<T extends DataFormOptions & DataOutputOptions, Result>(
  name: string,
  message: unknown,
  options: T,
  build: (call: Call<T>) => Operation,
): Promise<Result> {
  let isText = false;
  const { reply, output } = await perform<T, MessageReport, Bytes>(name, message, options, (call) => {
    isText = wantsText(call);
    return build(call);
  });
  return { data: isText ? await textOf(output, reply) : output, ...reply } as Result;
}
