import { element } from './dom.js';

const numbers = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

function row({ engine, rate }, fastest, unit) {
  const bar = element('div', { className: `bar ${engine}` });
  bar.style.width = `${(100 * rate) / fastest}%`;
  return element(
    'tr',
    {},
    element('th', { scope: 'row' }, engine),
    element('td', { ariaHidden: 'true' }, bar),
    element('td', { className: 'figure' }, `${numbers.format(rate)}${unit}`),
  );
}

/** A bar chart that is a table underneath, so that it reads without sight or colour. */
function chart({ task, unit, rates }) {
  const fastest = Math.max(...rates.map(({ rate }) => rate));
  return element('table', {}, element('caption', {}, task), ...rates.map((entry) => row(entry, fastest, unit)));
}

export function setUpRace(panel) {
  const onProgress = (heat) => panel.results.append(chart(heat));
  const onResult = ({ absent }) =>
    panel.say(absent.length > 0 ? `Finished. Unavailable here: ${absent.join(', ')}.` : 'Finished.');
  panel.onSubmit(() => {
    panel.say('Racing…');
    panel.results.replaceChildren();
    panel.run('race', {}, { onProgress, onResult });
  });
}
