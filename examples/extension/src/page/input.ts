// The text or the files to work on.
import { byId, sizeOf } from './dom.js';

const text = byId('text', HTMLTextAreaElement);
const [textMode, fileMode] = [byId('text-mode', HTMLInputElement), byId('file-mode', HTMLInputElement)];
const picker = byId('file', HTMLInputElement);
let files: { input?: File; signature?: File } = {};
let listener: ((isMail: boolean) => void) | undefined;

function showMode() {
  text.hidden = fileMode.checked;
  byId('drop').hidden = !fileMode.checked;
}

/** @param given A file, perhaps with its detached signature. */
function choose(given: File[]) {
  const signature = given.length > 1 ? given.find(({ name }) => /\.(sig|asc)$/i.test(name)) : undefined;
  const input = given.find((file) => file !== signature);
  if (!input) return;
  files = { input, signature };
  const signed = signature ? `, with the signature ${signature.name}` : '';
  byId('chosen').textContent = `${input.name} (${sizeOf(input.size)})${signed}`;
  fileMode.checked = true;
  showMode();
  listener?.(!signature && /\.eml$/i.test(input.name));
}

for (const mode of [textMode, fileMode]) {
  mode.onchange = () => {
    showMode();
    listener?.(false);
  };
}
text.oninput = () => listener?.(false);
picker.onchange = () => {
  choose([...(picker.files ?? [])]);
  // So that choosing the same file again reads it afresh.
  picker.value = '';
};
for (const type of ['dragover', 'dragleave', 'drop'] as const) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    // A dialog's own field takes the file.
    if (event.target instanceof HTMLInputElement && event.target.type === 'file' && event.target.form) return;
    // Otherwise the browser would open the file itself, and render a mail's HTML.
    event.preventDefault();
    if (document.querySelector('dialog[open]')) return;
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') choose([...event.dataTransfer.files]);
  });
}

/** Calls `given` at each change of the input, and tells it whether the user has dropped or chosen a mail. */
export function onInputChanged(given: (isMail: boolean) => void) {
  listener = given;
}

export function readInput(): { input: string | File; signature?: File } {
  if (!fileMode.checked) return { input: text.value };
  if (!files.input) throw new Error('choose a file first');
  return { ...files, input: files.input };
}

export function setText(value: string) {
  text.value = value;
  textMode.checked = true;
  showMode();
  text.focus();
  text.setSelectionRange(0, 0);
  text.scrollTop = 0;
}
