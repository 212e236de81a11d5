// A legacy display element repeats an encrypted mail's header in its body, for programs that show no protected header.
// Anyone can encrypt another's signed mail, so its mark is not enough: it is left out only if it says nothing new.

const bare = (line: string) => line.replace(/[\s"]/g, '').toLowerCase();

/** @param fields The protected header's fields, each as `Name: value`. */
export function onlyRepeats(text: string, fields: string[]) {
  const known = new Set(fields.map(bare));
  return text
    .trim()
    .split(/\n(?![ \t])/)
    .every((line) => known.has(bare(line)));
}

/** Takes the text of a plain or an HTML part. In both, RFC 9788's element is the first paragraph. */
export function withoutLegacyDisplay(text: string, fields: string[]) {
  const end = /\n\r?\n/.exec(text);
  return end && onlyRepeats(text.slice(0, end.index), fields) ? text.slice(end.index + end[0].length) : text;
}
