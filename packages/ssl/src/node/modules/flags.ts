// Node's command line. The flags for versions and ciphers need no reading, since they show in its own `tls`.

/** The value of the last use of a flag, which is empty if it takes none. */
export function nodeFlag(name: string): string | undefined {
  const options = process.env.NODE_OPTIONS?.match(/(?:[^\s"]|"(?:[^"\\]|\\.)*")+/g) ?? [];
  const words = [...options.map((word) => word.replace(/\\(["\\])|"/g, '$1')), ...process.execArgv];
  const nameOf = (word: string): string => word.split('=', 1)[0]!.replaceAll('_', '-');
  const place = words.findLastIndex((word) => [`--${name}`, `--no-${name}`].includes(nameOf(word)));
  const word = words[place];
  if (word === undefined || word.startsWith('--no-')) return undefined;
  return word.includes('=') ? word.slice(word.indexOf('=') + 1) : (words[place + 1] ?? '');
}
