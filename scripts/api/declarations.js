// Follows names through the built .d.ts files. TypeScript 7 has no API that would do it.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSync } from 'oxc-parser';

const modules = new Map();

export const typesOf = (file) => file.replace(/\.[jt]s$/, '.d.ts');

/** The module that `from` imports as `specifier`, if it is one of ours. */
function imported(specifier, from) {
  if (specifier.startsWith('.')) return moduleAt(typesOf(join(dirname(from.file), specifier)));
  if (specifier.startsWith('@cipherbay/')) return moduleAt(typesOf(fileURLToPath(import.meta.resolve(specifier))));
  return undefined;
}

function addStatement(module, statement) {
  const source = statement.source?.value;
  if (statement.type === 'ExportAllDeclaration') module.stars.push(source);
  for (const { local, imported: original, exported } of statement.specifiers ?? []) {
    if (exported) module.exports.set(exported.name, { source, name: local.name });
    else module.imports.set(local.name, { source, name: original?.name });
  }
  const node = statement.declaration ?? statement;
  const name = (node.id ?? node.declarations?.[0].id)?.name;
  if (!name) return;
  if (!module.declarations.has(name)) module.declarations.set(name, { module, name, nodes: [] });
  module.declarations.get(name).nodes.push(node);
  if (statement.declaration) module.exports.set(name, { name });
}

export function moduleAt(file) {
  if (modules.has(file)) return modules.get(file);
  const text = readFileSync(file, 'utf8');
  const { program, comments, errors } = parseSync(file, text);
  if (errors.length > 0) throw new Error(`${file}: ${errors[0].message}`);
  const module = { file, text, comments, declarations: new Map(), imports: new Map(), exports: new Map(), stars: [] };
  for (const statement of program.body) addStatement(module, statement);
  modules.set(file, module);
  return module;
}

/** What a name means in a module, or in the one that it imports as `source`. Nothing, for another project's name. */
function follow(module, { source, name }) {
  if (source === undefined) {
    return module.imports.has(name) ? follow(module, module.imports.get(name)) : module.declarations.get(name);
  }
  const other = imported(source, module);
  return other && exportsOf(other).get(name)?.();
}

/** Each exported name, with a function that finds its declaration: modules may import each other. */
export function exportsOf(module) {
  module.allExports ??= new Map([
    ...module.stars.flatMap((source) => [...exportsOf(imported(source, module))]),
    ...[...module.exports].map(([name, target]) => [name, () => follow(module, target)]),
  ]);
  return module.allExports;
}

function* descendants(node) {
  if (node === null || typeof node !== 'object') return;
  if (node.type) yield node;
  for (const child of Object.values(node)) yield* descendants(child);
}

const leftmost = (name) => (name.left ? leftmost(name.left) : name.name);

/** The declarations of ours that this one names. */
export function referencesOf({ module, nodes }) {
  return [...descendants(nodes)].flatMap((node) => {
    const name = node.typeName ?? node.exprName ?? node.superClass ?? node.expression ?? node.qualifier;
    return (name && follow(module, { source: node.source?.value, name: leftmost(name) })) || [];
  });
}

const isPrivate = ({ accessibility, kind, key }) =>
  key?.type === 'PrivateIdentifier' || (accessibility === 'private' && kind !== 'constructor');

/** A declaration without what users cannot depend on: comments, private members and the paths of our files. */
export function textOf({ module, nodes }) {
  const hidden = [...module.comments, ...[...descendants(nodes)].filter(isPrivate)];
  const print = ({ start, end }) =>
    hidden
      .filter((span) => span.start >= start && span.end <= end)
      .toSorted((a, b) => b.start - a.start)
      .reduce(
        (text, span) => text.slice(0, span.start - start) + text.slice(span.end - start),
        module.text.slice(start, end),
      );
  return nodes
    .map((node) => print(node).replace(/^declare /, ''))
    .join('\n')
    .replaceAll(/import\("(\.|@cipherbay)[^"]*"\)\./g, '')
    .replaceAll(/\s+\n/g, '\n')
    .replaceAll('    ', '  ');
}
