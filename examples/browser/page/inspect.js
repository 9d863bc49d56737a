import { disclosure, element } from './dom.js';

const PASSWORD_ERRORS = ['ERR_PASSWORD_REQUIRED', 'ERR_BAD_PASSWORD'];

function card({ title, verdict, facts, text }) {
  const rows = Object.entries(facts).filter(([, value]) => value);
  return element(
    'article',
    {},
    element('h3', {}, title),
    element('p', { className: verdict.good ? 'verdict good' : 'verdict' }, verdict.text),
    element('dl', {}, ...rows.flatMap(([name, value]) => [element('dt', {}, name), element('dd', {}, value)])),
    text && disclosure('Every field', text),
  );
}

/** The whole page takes files, since a browser would answer a near miss by leaving it, and any unsaved key. */
function onFilesGiven(listener) {
  const highlight = (on) => document.body.classList.toggle('dragging', on);
  const take = (event, { files }) => {
    highlight(false);
    if (files.length === 0) return;
    event.preventDefault();
    listener(files);
  };
  document.addEventListener('dragover', (event) => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    highlight(true);
  });
  document.addEventListener('dragleave', () => highlight(false));
  document.addEventListener('drop', (event) => take(event, event.dataTransfer));
  document.addEventListener('paste', (event) => take(event, event.clipboardData));
}

export function setUpInspect(panel) {
  const { file, text, password, sample } = panel.form.elements;
  const unlock = document.getElementById('unlock');

  function show({ summary, cards }) {
    forgetPassword();
    panel.say(summary);
    panel.results.replaceChildren(...cards.map(card));
  }

  function askForPassword({ code }) {
    if (!PASSWORD_ERRORS.includes(code)) return;
    if (code === 'ERR_PASSWORD_REQUIRED') panel.say('This file has a password. Enter it above.');
    unlock.hidden = false;
    password.focus();
    password.select();
  }

  function forgetPassword() {
    password.value = '';
    unlock.hidden = true;
  }

  function inspect() {
    panel.say('Reading…');
    panel.results.replaceChildren();
    const input = { file: file.files[0] ?? new Blob([text.value]), password: password.value || undefined };
    panel.run('inspect', input, { onResult: show, onError: askForPassword });
  }

  /** The file and the text are alternatives, so a new one of either empties the other. */
  function discard(field) {
    field.value = '';
    forgetPassword();
  }

  function inspectFiles(files) {
    file.files = files;
    discard(text);
    if (files.length > 0) inspect();
  }

  function inspectText(value) {
    text.value = value;
    discard(file);
    inspect();
  }

  panel.onSubmit(inspect);
  onFilesGiven(inspectFiles);
  file.addEventListener('change', () => inspectFiles(file.files));
  text.addEventListener('input', ({ inputType }) =>
    inputType === 'insertFromPaste' ? inspectText(text.value) : discard(file),
  );
  sample.addEventListener('click', () => panel.run('sample', {}, { onResult: inspectText }));
}
