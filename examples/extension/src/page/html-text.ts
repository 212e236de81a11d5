// The text of a mail that was written in HTML. The parsed document is inert: it loads nothing, runs nothing, and never
// joins the page. postal-mime's own conversion drops the text around a nested <body>.

const UNSEEN = new Set(['script', 'style', 'title']);
const BLOCK = /^(address|article|blockquote|d[dlt]|div|footer|h[1-6r]|header|li|[ou]l|p|pre|section|table|tr)$/;

const tidied = (text: string) =>
  text
    .replace(/ ?\n ?/g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim();

function textOf(node: Node): string {
  if (node instanceof Text) return node.parentElement?.closest('pre') ? node.data : node.data.replace(/\s+/g, ' ');
  if (!(node instanceof Element) || UNSEEN.has(node.localName)) return '';
  if (node.localName === 'br') return '\n';
  const inside = [...node.childNodes].map(textOf).join('');
  // What the sender quotes must not read as their own words.
  if (node.localName === 'blockquote') return `\n${tidied(inside).replace(/^/gm, '> ')}\n`;
  if (node.localName === 'td' || node.localName === 'th') return `${inside}\t`;
  return BLOCK.test(node.localName) ? `\n${inside}\n` : inside;
}

export const htmlToText = (html: string) => tidied(textOf(new DOMParser().parseFromString(html, 'text/html').body));
