// Reads the draft's text formats.
import { failure } from '../error.js';
import type { Profile, Verification } from '../generated/protocol.js';

const lines = (text: string) => text.split(/\r?\n/).filter(Boolean);

export function parseProfiles(text: string): Profile[] {
  return lines(text).map((line) => {
    const [, name = '', description = '', aliases] =
      /^([^:]*):?\s*(.*?)(?:\s*\(alias(?:es)?: (.*)\))?$/.exec(line) ?? [];
    return { name, description, aliases: aliases?.split(/,\s*/) ?? [] };
  });
}

function signersIn(tail: string): string[] {
  try {
    return JSON.parse(tail).signers.map(String);
  } catch {
    // The tail is optional, and may be free text.
    return [];
  }
}

/** `labels` maps the arguments that the program was given back to the caller's own. */
export function parseVerifications(text: string, labels: Map<string, string>): Verification[] {
  return lines(text).map((line) => {
    const [, time = '', signingKey, primaryKey, mode, tail = ''] =
      /^(\S+) ([\da-f]{40,64}) ([\da-f]{40,64})(?: mode:(\w+))?(?: (.*))?$/i.exec(line) ?? [];
    const created = new Date(time);
    if (!signingKey || !primaryKey || Number.isNaN(created.getTime())) {
      throw failure('external-failure', 'the program wrote a line that is not a verification');
    }
    return {
      created,
      signingKey: signingKey.toUpperCase(),
      primaryKey: primaryKey.toUpperCase(),
      mode: mode === 'text' ? 'text' : 'binary',
      signers: signersIn(tail).map((name) => labels.get(name) ?? name),
    };
  });
}
