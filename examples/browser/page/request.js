import { disclosure, element } from './dom.js';

function saveLink(label, download, text) {
  const href = URL.createObjectURL(new Blob([text], { type: 'application/x-pem-file' }));
  return element('a', { className: 'button quiet', href, download }, label);
}

export function setUpRequest(panel) {
  // Earlier results stay, since the page holds the only copy of each key.
  function show({ title, fileName, request, key, encrypted }) {
    panel.say(
      `Done. Save the key before you leave: there is no other copy${encrypted ? '' : ', and it has no password'}.`,
    );
    const links = [
      saveLink('Save the key', `${fileName}.key`, key),
      saveLink('Save the request', `${fileName}.csr`, request),
    ];
    panel.results.prepend(
      element(
        'article',
        {},
        element('h3', {}, title),
        element('div', { className: 'actions' }, ...links),
        disclosure('The request, to copy', request),
      ),
    );
  }

  panel.onSubmit((fields) => {
    panel.say('Making a key…');
    panel.run('request', fields, { onResult: show });
  });
}
