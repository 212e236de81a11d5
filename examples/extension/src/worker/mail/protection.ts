// Header protection (RFC 9788) and its forerunner. All of this applies only to the payload of an encrypted mail.
import { decodeWords, type Email } from 'postal-mime';
import { onlyRepeats } from '../../legacy-display.js';
import { parse, valuesOf } from './mime.js';

function parameterOf(contentType: string, name: string) {
  const all = [...contentType.matchAll(/;\s*([\w-]+)\s*=\s*(?:"([^"]*)"|([^\s;]+))/g)];
  const found = all.find(([, key]) => key?.toLowerCase() === name);
  return found?.[2] ?? found?.[3];
}

const typeOf = (email: Email) => valuesOf(email, 'Content-Type')[0] ?? '';
const hidesFields = (inner: Email) => parameterOf(typeOf(inner), 'hp') === 'cipher';
const squeezed = (value: string) => value.replace(/\s/g, '');
/** One character for each byte, so that a place in the text is a place in the bytes. */
const asText = (bytes: Uint8Array) => new TextDecoder('latin1').decode(bytes);

/** `HP-Outer` is the sender's record of what they put outside. The outside itself may have been changed since. */
export function isConfidential(inner: Email, name: string) {
  const exposed = valuesOf(inner, 'HP-Outer')
    .map(squeezed)
    .filter((field) => field.toLowerCase().startsWith(`${name.toLowerCase()}:`))
    .map((field) => field.slice(name.length + 1));
  return hidesFields(inner) && !valuesOf(inner, name).some((value) => exposed.includes(squeezed(value)));
}

/** postal-mime does not give a part's header, so a mark on any part will do. `onlyRepeats` keeps that harmless. */
function hasMarkedPart(payload: Uint8Array) {
  const types =
    asText(payload)
      .replace(/\r?\n[ \t]/g, ' ')
      .match(/^content-type: *text\/.*/gim) ?? [];
  return types.some((type) => parameterOf(type, 'hp-legacy-display') === '1');
}

/** The older form of the element is the first of two parts. */
async function withoutLegacyPart(payload: Uint8Array<ArrayBuffer>, inner: Email, fields: string[]) {
  if (!/^multipart\/mixed\b/i.test(typeOf(inner))) return inner;
  const delimiter = `--${parameterOf(typeOf(inner), 'boundary')}`;
  const lines = [...asText(payload).matchAll(/(?<=\n)--.*\r?\n/g)];
  const [first, second, third] = lines.filter(([line]) => line.trimEnd() === delimiter);
  if (!first || !second || third) return inner;
  const part = await parse(payload.subarray(first.index + first[0].length, second.index));
  const type = typeOf(part);
  if (!/^text\/(plain|rfc822-headers)\b/i.test(type) || parameterOf(type, 'protected-headers') !== 'v1') return inner;
  const text = part.text ?? new TextDecoder().decode(part.attachments[0]?.content as ArrayBuffer | undefined);
  if (!onlyRepeats(decodeWords(text), fields)) return inner;
  return parse(new Blob([payload.subarray(0, first.index), payload.subarray(second.index)]));
}

/** The content without a legacy display part, and what a legacy display element in its text may repeat. */
export async function findLegacyDisplay(payload: Uint8Array<ArrayBuffer>, inner: Email) {
  const fields = inner.headers.map(({ key, value }) => `${key}: ${decodeWords(value)}`);
  return {
    content: await withoutLegacyPart(payload, inner, fields),
    legacyFields: hidesFields(inner) && hasMarkedPart(payload) ? fields : [],
  };
}
