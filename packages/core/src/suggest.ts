/** Edits between two words, where swapping neighbours counts as one. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2]! + 1 : Infinity;
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, previous[j - 1]! + Number(a[i - 1] !== b[j - 1]), swapped);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/**
 * `; did you mean X?` for the nearest of `choices`, or nothing when none is near.
 *
 * @example
 * suggest('tokn', ['token', 'object']); // '; did you mean token?'
 */
export function suggest(typed: string, choices: Iterable<string>): string {
  let best: string | undefined;
  let least = typed.length > 4 ? 3 : 2;
  for (const choice of choices) {
    if (Math.abs(choice.length - typed.length) >= least) continue;
    const edits = distance(typed.toLowerCase(), choice.toLowerCase());
    if (edits < least) [best, least] = [choice, edits];
  }
  return best === undefined ? '' : `; did you mean ${best}?`;
}
