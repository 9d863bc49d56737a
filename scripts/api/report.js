// The report: all that programs and scripts may depend on, as a page for each package and one for the commands.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { publicEntries, root, workspaces } from '../workspaces.js';
import { exportsOf, moduleAt, referencesOf, textOf, typesOf } from './declarations.js';

const NOTE = 'Made by `npm run api`. A line that changes or goes here may break the programs of users.';
const byName = (a, b) => a.name.localeCompare(b.name, 'en');
const block = (language, lines) => ['```' + language, ...lines, '```'].join('\n');
const page = (title, sections) => [`# ${title}`, NOTE, ...sections].join('\n\n') + '\n';

function readEntry([specifier, file]) {
  const names = [...exportsOf(moduleAt(typesOf(file)))].map(([name, { typeOnly, find }]) => ({
    name,
    typeOnly,
    declaration: find(),
  }));
  const foreign = names.find(({ declaration }) => !declaration);
  if (foreign) throw new Error(`${specifier} exports ${foreign.name}, which none of our packages declares`);
  for (const { typeOnly, declaration } of names) declaration.isValue ||= !typeOnly;
  return { specifier, names: names.toSorted(byName) };
}

/** What the exports name, directly or not, that is not itself exported. */
function reachedFrom(entries, exported) {
  const seen = new Set(entries.flatMap(({ names }) => names.map(({ declaration }) => declaration)));
  for (const declaration of seen) {
    for (const other of referencesOf(declaration)) if (!exported.has(other)) seen.add(other);
  }
  return [...seen].filter((declaration) => !exported.has(declaration)).toSorted(byName);
}

function exportText({ name, typeOnly, declaration }) {
  const text = textOf(declaration);
  const kind = typeOnly && !/^(interface|type) /.test(text) ? '/* type only */ ' : '';
  return (name === declaration.name ? '' : `/* ${name} */ `) + kind + text;
}

function packagePage({ name, entries }, exported) {
  const reached = reachedFrom(entries, exported);
  return page(name, [
    ...entries.flatMap(({ specifier, names }) => [`## ${specifier}`, block('ts', names.map(exportText))]),
    ...(reached.length > 0 ? ['## Not exported, but part of the types above', block('ts', reached.map(textOf))] : []),
  ]);
}

function commandsPage() {
  const bin = join(root, 'packages/cli/bin/cipherbay.js');
  const { commonFlags, commands } = JSON.parse(execFileSync(process.execPath, [bin, 'help', '-json']));
  const usages = (flags) => flags.map(({ usage }) => usage).toSorted((a, b) => a.localeCompare(b, 'en'));
  return page('The command line', [
    '## Every command',
    block('text', usages(commonFlags)),
    ...commands
      .toSorted(byName)
      .flatMap(({ name, usage, flags }) => [`## ${name}`, block('text', [usage, ...usages(flags)])]),
  ]);
}

export function report() {
  const libraries = workspaces
    .map((workspace) => ({ ...workspace.manifest, ...workspace, entries: publicEntries(workspace).map(readEntry) }))
    .filter(({ entries }) => entries.length > 0);
  const exported = new Set(
    libraries.flatMap(({ entries }) => entries.flatMap(({ names }) => names.map(({ declaration }) => declaration))),
  );
  return new Map([
    ...libraries.map((library) => [`${library.folder}.md`, packagePage(library, exported)]),
    ['commands.md', commandsPage()],
  ]);
}
