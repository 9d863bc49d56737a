// Writes api/: all that programs and scripts may depend on. With --check it only says whether that is up to date.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

function report() {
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

const folder = join(root, 'api');
const pages = report();
const stored = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : undefined);

mkdirSync(folder, { recursive: true });
for (const name of new Set([...pages.keys(), ...readdirSync(folder)])) {
  if (stored(name) === pages.get(name)) continue;
  if (process.argv.includes('--check')) {
    console.error(`api/${name} is out of date; run "npm run api", and check that the change breaks no program`);
    process.exitCode = 1;
  } else if (pages.has(name)) writeFileSync(join(folder, name), pages.get(name));
  else rmSync(join(folder, name));
}
