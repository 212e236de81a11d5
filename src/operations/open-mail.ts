import { perform } from '../call/call.js';
import type { MailReport } from '../generated/protocol.js';
import type { Bytes, DataOutput, Sink, Source } from '../types.js';
import { type DecryptOptions, decryption } from './decrypt.js';

/** What {@link openMail} gives. */
export interface OpenMailResult<Payload = Bytes> extends MailReport {
  /** The MIME entity inside the OpenPGP layers, for a MIME parser. A mail with no such layer is its own payload. */
  payload: Payload;
}

/** Decrypts and verifies the OpenPGP layers at the outside of a mail. Nothing is released until all are checked. */
export async function openMail<S extends Sink | undefined = undefined>(
  mail: Source,
  options?: Omit<DecryptOptions<S>, 'as'>,
): Promise<OpenMailResult<DataOutput<S>>> {
  const { reply, output } = await perform<Omit<DecryptOptions, 'as'>, MailReport, DataOutput<S>>(
    'openMail',
    mail,
    options,
    (call) => ({
      openMail: decryption(call, mail, 'mail'),
    }),
  );
  return { payload: output, ...reply };
}
