// No HTML is ever put into this page: whatever a key or a message says becomes a text node.

export function byId<Kind extends HTMLElement = HTMLElement>(id: string, kind?: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page has no fitting #${id}`);
  return found as Kind;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param name A User ID, whose control characters could otherwise reorder the words around it. */
export const safeName = (name: string) => name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd');

/** Anyone can claim any name, so the fingerprint's end is shown too. */
export const shortLabel = ({ name, fingerprint }: { name: string; fingerprint: string }) =>
  `${safeName(name)} · ${fingerprint.slice(-8)}`;

export const spaced = (fingerprint: string) => fingerprint.replace(/.{4}(?!$)/g, '$& ');

export function sizeOf(bytes: number) {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 3);
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMG'[power - 1]}iB`;
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
