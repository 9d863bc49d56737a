// A bar for each ratio, on a logarithmic scale that starts from parity, with a tick at its target.

const [WIDTH, LEFT, RIGHT, TOP, PITCH] = [860, 270, 150, 62, 22];
const COLOURS = { met: '#2b7bba', missed: '#d9822b', ink: '#24292f', grid: '#d8dee4' };

const escape = (words) => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, anchor, words) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${escape(words)}</text>`;
const rule = (x, from, to, colour) => `<path d="M${x} ${from}V${to}" stroke="${colour}" stroke-width="1.5"/>`;

export function drawChart(verdicts) {
  const powers = verdicts.flatMap(({ ratio, atLeast }) => [Math.log2(ratio), Math.log2(atLeast)]);
  const [low, high] = [Math.floor(Math.min(0, ...powers)), Math.ceil(Math.max(1, ...powers))];
  const place = (ratio) => Math.round(LEFT + ((Math.log2(ratio) - low) / (high - low)) * (WIDTH - LEFT - RIGHT));
  const bottom = TOP + PITCH * verdicts.length;

  const grid = Array.from({ length: high - low + 1 }, (_, i) => 2 ** (low + i)).flatMap((ratio) => [
    rule(place(ratio), TOP - 4, bottom, COLOURS.grid),
    text(place(ratio), TOP - 10, 'middle', `${ratio}x`),
  ]);
  const bars = verdicts.flatMap(({ row, over, ratio, atLeast, met }, i) => {
    const y = TOP + PITCH * i;
    const [from, to] = [place(Math.min(1, ratio)), place(Math.max(1, ratio))];
    return [
      text(LEFT - 10, y + 13, 'end', row.name),
      `<rect x="${from}" y="${y + 2}" width="${to - from}" height="14" fill="${met ? COLOURS.met : COLOURS.missed}"/>`,
      rule(place(atLeast), y, y + 18, COLOURS.ink),
      text(WIDTH - RIGHT + 10, y + 13, 'start', `${ratio.toFixed(2)}x ${over}`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 12}" font-family="sans-serif" font-size="12" fill="${COLOURS.ink}">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(WIDTH / 2, 22, 'middle', 'Speed of the wasm engine over the portable library named. A tick marks the target.'),
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
