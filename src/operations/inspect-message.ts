import { query } from '../call/call.js';
import type { MessageInfo } from '../generated/protocol.js';
import type { CallOptions, Source } from '../types.js';

/** What a message shows without a key: its recipients, password slots and signers. Nothing is verified. */
export function inspectMessage(message: Source, options?: CallOptions): Promise<MessageInfo> {
  return query('inspectMessage', message, options, (call) => ({
    inspectMessage: { message: call.inputs.data(message, 'message') },
  }));
}
