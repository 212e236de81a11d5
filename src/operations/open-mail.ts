import { perform } from '../call/call.js';
import { type EmbeddedFacts, type MailReply, type MailReport, SECOND_OUTPUT_FD } from '../generated/protocol.js';
import { collectBytes } from '../streams/collect.js';
import type { Bytes, DataOutput, Sink, Source } from '../types.js';
import { type DecryptOptions, decryption } from './decrypt.js';

/** An OpenPGP message in a mail's payload. **Nothing in it has been opened or checked.** Show it only by itself. */
export interface EmbeddedMessage extends EmbeddedFacts {
  /** Without its transfer encoding. */
  data: Bytes;
}

/** What {@link openMail} gives. */
export interface OpenMailResult<Payload = Bytes> extends MailReport {
  /** The MIME entity inside the OpenPGP layers, for a MIME parser. A mail with no such layer is its own payload. */
  payload: Payload;
  /** The messages in the payload that are no layer, if there are any. They count for nothing else in this result. */
  embedded?: EmbeddedMessage[];
}

/** Decrypts and verifies the OpenPGP layers at the outside of a mail. Nothing is released until all are checked. */
export async function openMail<S extends Sink | undefined = undefined>(
  mail: Source,
  options?: Omit<DecryptOptions<S>, 'as'>,
): Promise<OpenMailResult<DataOutput<S>>> {
  const { reply, output, second } = await perform<Omit<DecryptOptions, 'as'>, MailReply, DataOutput<S>, Bytes>(
    'openMail',
    mail,
    options,
    (call) => {
      // The module holds these to the memory limit, by ending its search.
      call.writeTo(
        SECOND_OUTPUT_FD,
        collectBytes(() => {}),
      );
      return { openMail: decryption(call, mail, 'mail') };
    },
  );
  const embedded = reply.embedded.map(([facts, span]) => ({ ...facts, data: second.slice(...span) }));
  second.fill(0);
  return { payload: output, ...reply.report, ...(embedded.length > 0 && { embedded }) };
}
