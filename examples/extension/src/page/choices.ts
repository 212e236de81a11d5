// Whom to encrypt to, and whom to sign as.
import type { KeySummary } from '../protocol.js';
import { byId, element, shortLabel } from './dom.js';

const [recipient, signer] = [byId('recipient', HTMLSelectElement), byId('signer', HTMLSelectElement)];
/** The recipients besides the one in the menu. */
let added: KeySummary[] = [];
let offered: KeySummary[] | undefined;

function showAdded(keys: KeySummary[]) {
  added = keys;
  const items = keys.map((key) => {
    const onclick = () => {
      showAdded(added.filter((other) => other !== key));
      recipient.focus();
    };
    const button = element('button', { className: 'link', onclick, ariaLabel: `Leave out: ${shortLabel(key)}` }, '✕');
    return element('li', { className: 'badge' }, element('bdi', {}, shortLabel(key)), button);
  });
  byId('recipients').replaceChildren(...items);
  recipient.lastElementChild?.replaceChildren(keys.length > 0 ? 'Nobody else' : 'Nobody');
}

const addedWith = (fingerprint?: string) =>
  (offered ?? []).filter(
    (key) => key.fingerprint === fingerprint || added.some((it) => it.fingerprint === key.fingerprint),
  );

byId('add-recipient').onclick = () => {
  showAdded(addedWith(recipient.value));
  recipient.value = '';
  recipient.focus();
};

/** A choice whose key has gone becomes nobody, never someone else. */
function offer(select: HTMLSelectElement, keys: KeySummary[], takesFirst: boolean) {
  const { value } = select;
  select.replaceChildren(...keys.map((key) => new Option(shortLabel(key), key.fingerprint)), new Option('Nobody', ''));
  if (!takesFirst) select.value = keys.some((key) => key.fingerprint === value) ? value : '';
}

export function offerKeys(keys: KeySummary[]) {
  const hadNone = offered?.length === 0;
  offered = keys.filter((key) => key.canEncrypt);
  // The only recipient that is chosen for the user is a lone one whom they have just added.
  offer(recipient, offered, hadNone && offered.length === 1);
  showAdded(addedWith());
  const signers = keys.filter((key) => key.secret && key.canSign);
  offer(signer, signers, signer.length <= 1);
}

export const readChoices = () => ({
  recipients: addedWith(recipient.value).map(({ fingerprint }) => fingerprint),
  signer: signer.value,
});
