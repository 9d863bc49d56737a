import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseSync } from 'oxc-parser';

/** The specifiers of what a module loads when it runs. An import of types alone loads nothing. */
export function valueImports(path: string, source: string): string[] {
  const { staticImports, staticExports, dynamicImports } = parseSync(path, source).module;
  return [
    ...staticImports
      .filter(({ entries }) => entries.length === 0 || entries.some(({ isType }) => !isType))
      .map(({ moduleRequest }) => moduleRequest.value),
    ...staticExports.flatMap(({ entries }) =>
      entries.flatMap(({ isType, moduleRequest }) => (moduleRequest && !isType ? [moduleRequest.value] : [])),
    ),
    ...dynamicImports.map(({ moduleRequest: { start, end } }) => source.slice(start + 1, end - 1)),
  ];
}

/** The text of each TypeScript file under a folder, by its path from there. */
export function sourcesUnder(folder: string): Map<string, string> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.ts'));
  return new Map(paths.map((path) => [path.replaceAll('\\', '/'), readFileSync(`${folder}/${path}`, 'utf8')]));
}

interface Edge {
  readonly from: string;
  readonly to: string;
  readonly example: string;
}

/** An import joins the two folders at which the paths part, so a folder stands for all that is under it. */
function edgeBetween(importer: string, imported: string): Edge[] {
  const from = importer.split('/');
  const to = imported.split('/');
  const depth = from.findIndex((name, index) => name !== to[index]) + 1;
  if (depth === from.length || depth === to.length) return [];
  return [
    {
      from: from.slice(0, depth).join('/'),
      to: to.slice(0, depth).join('/'),
      example: `${importer} imports ${imported}`,
    },
  ];
}

function reaches(edges: readonly Edge[], start: string, goal: string): boolean {
  const seen = new Set([start]);
  for (const folder of seen) for (const { from, to } of edges) if (from === folder) seen.add(to);
  return seen.has(goal);
}

/** Every import that lies on a cycle between folders, of any length. */
export function importsOnCycles(sources: ReadonlyMap<string, string>): string[] {
  const edges = [...sources].flatMap(([path, source]) =>
    valueImports(path, source)
      .filter((specifier) => specifier.startsWith('.'))
      .flatMap((specifier) => edgeBetween(path, posix.join(posix.dirname(path), specifier))),
  );
  return edges.filter(({ from, to }) => reaches(edges, to, from)).map(({ example }) => example);
}
