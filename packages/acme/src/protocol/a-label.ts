// The parameters of RFC 3492 section 5.
const [BASE, T_MIN, T_MAX, SKEW, DAMP] = [36, 1, 26, 38, 700];
const DIGITS = 'abcdefghijklmnopqrstuvwxyz0123456789';

/** Section 6.1. */
function adapt(change: number, count: number, isFirst: boolean): number {
  let delta = Math.floor(change / (isFirst ? DAMP : 2));
  delta += Math.floor(delta / count);
  let bias = 0;
  for (; delta > ((BASE - T_MIN) * T_MAX) / 2; bias += BASE) delta = Math.floor(delta / (BASE - T_MIN));
  return bias + Math.floor(((BASE - T_MIN + 1) * delta) / (delta + SKEW));
}

/** Section 6.2. Nothing, if the text is not Punycode. */
function decode(text: string): string | undefined {
  const basic = Math.max(text.lastIndexOf('-'), 0);
  const output = text.slice(0, basic).split('');
  let [point, place, bias] = [0x80, 0, 72];
  for (let at = basic && basic + 1; at < text.length; place++) {
    const before = place;
    for (let [weight, k] = [1, BASE]; ; k += BASE) {
      const digit = DIGITS.indexOf(text[at++] ?? '-');
      if (digit < 0) return undefined;
      place += digit * weight;
      const threshold = Math.min(Math.max(k - bias, T_MIN), T_MAX);
      if (digit < threshold) break;
      weight *= BASE - threshold;
    }
    bias = adapt(place - before, output.length + 1, before === 0);
    point += Math.floor(place / (output.length + 1));
    if (point > 0x10ffff) return undefined;
    place %= output.length + 1;
    output.splice(place, 0, String.fromCodePoint(point));
  }
  return output.join('');
}

/**
 * Whether a label that starts with `xn--` is what IDNA makes of some text (RFC 8555 section 7.1.4). Newer URL parsers
 * take any ASCII, so the label is decoded here and given to the parser in Unicode.
 */
export function isALabel(label: string): boolean {
  const url = `http://${decode(label.slice('xn--'.length)) ?? ''}`;
  return URL.canParse(url) && new URL(url).hostname === label;
}
