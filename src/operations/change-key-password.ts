import { produce } from '../call/call.js';
import type { KeySource, Many, Output, OutputOptions, Password, Passwords, Sink } from '../types.js';

/** The options of {@link changeKeyPassword}. */
export interface ChangeKeyPasswordOptions<A extends boolean = boolean, S extends Sink | undefined = Sink | undefined>
  extends OutputOptions<A, S> {
  oldKeyPasswords?: Passwords | undefined;
  /** If this is left out, the keys come back unlocked. */
  newKeyPassword?: Password | undefined;
}

/** Returns the same keys, with every secret locked with one new password. */
export function changeKeyPassword<A extends boolean = true, S extends Sink | undefined = undefined>(
  keys: Many<KeySource>,
  options?: ChangeKeyPasswordOptions<A, S>,
): Promise<Output<A, S>> {
  return produce('changeKeyPassword', keys, options, (call) => ({
    changeKeyPassword: {
      armor: call.armoredOutput(),
      keys: call.inputs.subjects('key', keys, 'keys'),
      oldKeyPasswords: call.inputs.prompt(...call.options.take('oldKeyPasswords')),
      newKeyPassword: call.inputs.optionalSecret(...call.options.take('newKeyPassword')),
    },
  }));
}
