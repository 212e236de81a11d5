// The packet tree, and the chosen packet's bytes, coloured field by field.
import type { PacketView } from '../protocol.js';
import { byId, element, sizeOf } from './dom.js';

const COLOURS = 6;
/** The other tags read well as they are. */
const TITLES: Partial<Record<PacketView['tag'], string>> = {
  pkesk: 'Session key for a recipient',
  skesk: 'Session key for a password',
  seipd: 'Encrypted data',
  mdc: 'Integrity check',
  literal: 'Literal data',
  'one-pass-signature': 'One-pass signature',
  'user-id': 'User ID',
};
const tree = byId('tree');

function drawField({ name, length, bytes }: PacketView['fields'][number], index: number) {
  const cells = bytes
    ? Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0'))
    : Array(Math.min(length, 8)).fill('··');
  const rest = length > cells.length ? ` … ${sizeOf(length - cells.length)} more` : '';
  const hex = element('code', {}, cells.join(' ') + rest);
  return element('li', { className: `colour-${index % COLOURS}` }, element('span', {}, name), hex);
}

function select(item: Element, { summary, fields }: PacketView) {
  for (const other of tree.children)
    Object.assign(other, { ariaSelected: other === item, tabIndex: other === item ? 0 : -1 });
  byId('summary').textContent = summary;
  byId('bytes').replaceChildren(...fields.filter(({ length }) => length > 0).map(drawField));
  byId('withheld').hidden = fields.every(({ bytes }) => bytes);
}

function treeItem(packet: PacketView) {
  const { tag } = packet;
  const item = element(
    'div',
    { role: 'treeitem', ariaLevel: String(packet.depth + 1), className: packet.depth > 0 ? 'nested' : '' },
    element('span', {}, TITLES[tag] ?? tag.charAt(0).toUpperCase() + tag.slice(1).replace('-', ' ')),
    element('small', {}, packet.length === null ? '' : sizeOf(packet.length)),
  );
  item.style.setProperty('--depth', String(packet.depth));
  item.onfocus = () => select(item, packet);
  return item;
}

tree.addEventListener('keydown', (event) => {
  const item = event.target as Element;
  const next = {
    ArrowDown: item.nextElementSibling,
    ArrowUp: item.previousElementSibling,
    Home: tree.firstElementChild,
    End: tree.lastElementChild,
  }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  if (next instanceof HTMLElement) next.focus();
});

/** @param packets Depth first. */
export function showPackets(packets: PacketView[]) {
  byId('packets').hidden = packets.length === 0;
  tree.replaceChildren(...packets.map(treeItem));
  byId('bytes').replaceChildren();
  if (tree.firstElementChild && packets[0]) select(tree.firstElementChild, packets[0]);
}
