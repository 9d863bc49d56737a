// Reads the pages of api/ as a release left them.
import { parseSync } from 'oxc-parser';

const sectionsOf = (page) => [...page.matchAll(/^## ([^\n]*)\n\n```\w+\n(.*?)^```/gms)];

/**
 * Each declaration as `{ name, specifier, path, typeOnly, nodes, text }`. `path` is its exported name, such as
 * `der.sequence`, and `text(node)` gives the source of any part. One that is not exported has no `specifier`.
 */
export function declarationsOf(page) {
  const found = new Map();
  for (const [, title, source] of sectionsOf(page)) {
    const { program, comments, errors } = parseSync('page.d.ts', source);
    if (errors.length > 0) throw new Error(`${title}: ${errors[0].message}`);
    for (const node of program.body) {
      const { name } = node.id ?? node.declarations[0].id;
      const lineStart = source.lastIndexOf('\n', node.start) + 1;
      const notes = comments
        .filter(({ start, end }) => start >= lineStart && end <= node.start)
        .map(({ value }) => value.trim());
      const previous = [...found.values()].at(-1);
      // Only the first of some overloads has the notes.
      if (previous?.name === name && previous.title === title && notes.length === 0) {
        previous.nodes.push(node);
        continue;
      }
      const path = notes.find((note) => note !== 'type only') ?? name;
      found.set(`${title} ${path}`, {
        name,
        path,
        title,
        specifier: title.startsWith('@') ? title : undefined,
        typeOnly: notes.includes('type only') || /Interface|TypeAlias/.test(node.type),
        nodes: [node],
        text: (part) => (part ? source.slice(part.start, part.end) : ''),
      });
    }
  }
  return [...found.values()];
}

/** For each command, its flags by name, each with what it takes. Those of every command are under `Every command`. */
export function flagsOf(page) {
  const flagsIn = (line) => {
    const [, names, value] = /^(-[^ ,]+(?:, -[^ ,]+)*)(?: (.*))?$/.exec(line) ?? [];
    return names?.split(', ').map((name) => [name, value]) ?? [];
  };
  return new Map(sectionsOf(page).map(([, command, lines]) => [command, new Map(lines.split('\n').flatMap(flagsIn))]));
}
