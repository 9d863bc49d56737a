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
  const typeOnly = statement.exportKind === 'type';
  if (statement.type === 'ExportAllDeclaration') {
    if (statement.exported) module.namespaces.set(statement.exported.name, source);
    else module.stars.push({ source, typeOnly });
  }
  for (const { local, imported: original, exported, exportKind } of statement.specifiers ?? []) {
    if (exported)
      module.exports.set(exported.name, { source, name: local.name, typeOnly: typeOnly || exportKind === 'type' });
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
  const module = {
    file,
    text,
    comments,
    declarations: new Map(),
    imports: new Map(),
    exports: new Map(),
    namespaces: new Map(),
    stars: [],
  };
  for (const statement of program.body) addStatement(module, statement);
  modules.set(file, module);
  return module;
}

/** What a name means in a module, or in the one that it imports as `source`. Nothing, for another project's name. */
export function follow(module, { source, name }) {
  if (source === undefined) {
    return module.imports.has(name) ? follow(module, module.imports.get(name)) : module.declarations.get(name);
  }
  const other = imported(source, module);
  return other && exportsOf(other).get(name)?.find();
}

/** Each exported name as `{ typeOnly, find }`. Its declaration is found late, as modules may import each other. */
export function exportsOf(module) {
  const from = (source) => [...exportsOf(imported(source, module))];
  module.allExports ??= new Map([
    ...module.stars.flatMap(({ source, typeOnly }) =>
      from(source).map(([name, found]) => [name, { ...found, typeOnly: typeOnly || found.typeOnly }]),
    ),
    ...[...module.namespaces].flatMap(([space, source]) =>
      from(source).map(([name, found]) => [`${space}.${name}`, found]),
    ),
    ...[...module.exports].map(([name, target]) => [
      name,
      { typeOnly: target.typeOnly, find: () => follow(module, target) },
    ]),
  ]);
  return module.allExports;
}

export function* descendants(node, skipped = []) {
  if (node === null || typeof node !== 'object' || skipped.includes(node)) return;
  if (node.type) yield node;
  for (const child of Object.values(node)) yield* descendants(child, skipped);
}

/** The members that users may not depend on. Without the class itself, they cannot call its constructor. */
export function hiddenMembers({ module, nodes, isValue }) {
  const marked = module.comments.filter(({ value }) => value.includes('@internal'));
  const isMarked = ({ start }) => marked.some(({ end }) => end <= start && !module.text.slice(end, start).trim());
  const isHidden = (member) =>
    ['private', 'protected'].includes(member.accessibility) ||
    member.key?.type === 'PrivateIdentifier' ||
    (member.kind === 'constructor' && !isValue) ||
    isMarked(member);
  return nodes.flatMap(({ body }) => body?.body ?? []).filter(isHidden);
}

const leftmost = (name) => (name.left ? leftmost(name.left) : name.name);

/** The declarations of ours that this one names. */
export function referencesOf(declaration) {
  const { module, nodes } = declaration;
  return [...descendants(nodes, hiddenMembers(declaration))].flatMap((node) => {
    const name = node.typeName ?? node.exprName ?? node.superClass ?? node.expression ?? node.qualifier;
    return (name && follow(module, { source: node.source?.value, name: leftmost(name) })) || [];
  });
}

/** A declaration without what users cannot depend on: comments, hidden members and the paths of our files. */
export function textOf(declaration) {
  const { module, nodes } = declaration;
  const members = hiddenMembers(declaration);
  const inMember = (comment) => members.some(({ start, end }) => comment.start >= start && comment.end <= end);
  const hidden = [...members, ...module.comments.filter((comment) => !inMember(comment))];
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
