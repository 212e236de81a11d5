import { kindOf } from '../bytes.js';
import { SopError } from '../error.js';
import type { UserIdParts } from '../types.js';
import { asText, each, type Options } from './options.js';

/** An address's brackets, and what would break a line or reorder it on a screen. */
const BREAKS_FORM = /[<>\p{Cc}\u2028-\u202e\u2066-\u2069]/u;
const ADDRESS = /^[^\s@,;:"\\()]+@[^\s@,;:"\\()[\]]+$/;

function assemble(parts: Options<UserIdParts>, label: string): string {
  const refuse = (why: string) =>
    new SopError({
      code: 'BAD_DATA',
      reason: 'invalid-user-id',
      label,
      message: `${label}${why}, or give the User ID as one string`,
    });
  const [name, comment, email] = (['name', 'comment', 'email'] as const).map((key) => {
    // An identity says `null` for a part that it lacks.
    const part = parts.take(key)[0] === null ? undefined : parts.text(key);
    if (part && BREAKS_FORM.test(part)) throw refuse(`.${key} may hold no <, > or control character; leave it out`);
    return part?.trim();
  });
  parts.finish();
  if (comment && /[()]/.test(comment)) throw refuse('.comment may hold no ( or ); leave them out');
  if (!comment && name?.endsWith(')')) throw refuse('.name would seem to end in a comment; give that as comment');
  if (email && !ADDRESS.test(email)) throw refuse('.email must be one address, such as alice@example.org');
  if (!email && name?.includes('@')) throw refuse('.name would pass for an address; give that as email');
  if (!email && !name) throw refuse(' needs a name or an email');
  return [name, comment && `(${comment})`, email && `<${email}>`].filter(Boolean).join(' ');
}

/** A User ID, given whole or in parts. */
export function userId<T>(options: Options<T>, value: unknown, name: string): string {
  if (kindOf(value) !== 'Object') return asText(value, name);
  return options.within(value, name, (parts: Options<UserIdParts>) => assemble(parts, name));
}

export function userIds<T>(options: Options<T>, key: keyof T & string): string[] {
  return each(...options.take(key), (value, name) => userId(options, value, name));
}
