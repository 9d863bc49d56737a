// What has gone or narrowed since a release. It needs only that release's report, so it works without git history.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../workspaces.js';
import { claimsOf, HELPERS } from './claims.js';
import { descendants } from './declarations.js';
import { madeByPrograms } from './directions.js';
import { declarationsOf, flagsOf } from './release-report.js';

/** The report does not say where the types of other projects come from. */
const FOREIGN = `
import type { Agent, AgentOptions, RequestListener } from 'node:http';
import type { AddressInfo, Server, ServerOpts, Socket, TcpSocketConnectOpts } from 'node:net';
import type { Duplex, Readable, Writable } from 'node:stream';`;

/** The names under which `ssl` imports two of Node's types. Another package has a type of its own by one of them. */
const IN_SSL = { HttpServer: 'Server', HttpOptions: 'ServerOptions' };
const aliasesFor = ({ page }) => (page.startsWith('ssl') ? IN_SSL : {});

/** Programs pass these on, but the manual has them made by our functions alone, so they may gain members. */
const HANDLES = ['PrivateKey', 'PublicKey'];

const sourceOf = ({ nodes, text }) => nodes.map(text).join('\n');
const keyOf = ({ specifier, page, path }) => `${specifier ?? page} ${path}`;

/** A flag must stay, take a value or none as it did, and keep each of its choices. */
export function lostFlags(oldPage, newPage) {
  const now = flagsOf(newPage);
  return [...flagsOf(oldPage)].flatMap(([command, flags]) => {
    if (!now.has(command)) return [`${command} has gone`];
    const offered = new Map([...now.get('Every command'), ...now.get(command)]);
    return [...flags].flatMap(([flag, value]) => {
      if (!offered.has(flag)) return [`${command} ${flag} has gone`];
      const [before, after] = [value, offered.get(flag)].map((text) => text?.split('|'));
      const lostChoice = before?.length > 1 && after?.length > 1 && before.some((choice) => !after.includes(choice));
      return !before !== !after || lostChoice ? [`${command} ${flag} has narrowed`] : [];
    });
  });
}

function readPages(pages) {
  const all = [...pages].flatMap(([page, text]) => declarationsOf(text).map((each) => ({ ...each, page })));
  const byName = new Map();
  for (const each of all) byName.set(each.name, [...(byName.get(each.name) ?? []), each]);
  const rank = (each, { page }) => 2 * Number(each.page !== page) + Number(!each.specifier);
  const find = (name, within) => byName.get(name)?.toSorted((a, b) => rank(a, within) - rank(b, within))[0];
  return { all, find, byKey: new Map(all.map((each) => [keyOf(each), each])) };
}

function compile(files) {
  mkdirSync(join(root, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(root, '.cache', 'api-'));
  try {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: 'nodenext',
      target: 'es2023',
      lib: ['es2023'],
      types: ['node'],
    };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    files.forEach((lines, i) =>
      writeFileSync(join(folder, `${i}.mts`), lines.map(({ code }) => code.replaceAll('\n', ' ')).join('\n')),
    );
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    const { status, stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], {
      cwd: folder,
      encoding: 'utf8',
    });
    const errors = [...stdout.matchAll(/^(\d+)\.mts\((\d+),\d+\): (.*)/gm)];
    if (status !== 0 && errors.length === 0) throw new Error(`the compiler failed: ${stdout}`);
    return errors.map(([, file, line, message]) => ({ ...files[file][line - 1], message }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** `oldPages` and `newPages` map the name of each library's page to its text. The new ones must be of what is built. */
export function lostDeclarations(oldPages, newPages) {
  const [old, now] = [readPages(oldPages), readPages(newPages)];
  const made = madeByPrograms(old.all, old.find);
  const exported = old.all.filter(({ specifier }) => specifier);
  const isGone = (each) => !now.byKey.has(keyOf(each)) || (now.byKey.get(keyOf(each)).typeOnly && !each.typeOnly);

  const mentions = (each) =>
    [...descendants(each.nodes)].flatMap(({ typeName, exprName, superClass, expression }) => {
      const name = typeName ?? exprName ?? superClass ?? expression;
      if (Object.hasOwn(aliasesFor(each), name?.name)) return [];
      return (name && old.find(name.right?.name ?? name.name, each)) || [];
    });
  /** It, and the unexported types that it is made of. Their old text stands for them. */
  function withParts(declaration) {
    const parts = new Set([declaration]);
    for (const part of parts) for (const other of mentions(part)) if (!other.specifier) parts.add(other);
    return [...parts];
  }
  const isChanged = (each) => !now.all.some((other) => other.name === each.name && sourceOf(other) === sourceOf(each));
  const basesOf = (each) => {
    const base = old.find(each.nodes[0].superClass?.name, each);
    return base ? [base, ...basesOf(base)] : [];
  };

  /** An interface's keys as the release had them, where each base is an interface of ours. Today's bases may have more. */
  function keysOf(each) {
    const [{ type, body, extends: heritage }] = each?.nodes ?? [{}];
    if (type !== 'TSInterfaceDeclaration') return undefined;
    const inherited = heritage.map(({ expression }) => keysOf(old.find(expression.name, each)));
    return inherited.includes(undefined)
      ? undefined
      : [...inherited.flat(), ...body.body.flatMap(({ key }) => key?.name ?? [])];
  }

  const namespaces = exported.flatMap(({ path, specifier }) =>
    path.includes('.') ? `import { ${path.split('.')[0]} } from '${specifier}';` : [],
  );
  // Today's classes have private members, which no old text could match. A base's members are checked on its subclasses.
  const allBases = new Set(exported.flatMap(basesOf));
  const standIn = (part) => (allBases.has(part) ? `type ${part.name} = any;` : part.nodes.map(part.text));

  function fileFor(declaration) {
    const bases = basesOf(declaration);
    const parts = [...new Set([declaration, ...bases].flatMap(withParts))];
    const named = new Set([declaration, ...parts.flatMap(mentions)].filter((each) => each.specifier && !isGone(each)));
    const imports = [...named].map(({ name, path, specifier }) =>
      name === path ? `import type { ${name} } from '${specifier}';` : `import ${name} = ${path};`,
    );
    for (const [alias, name] of Object.entries(aliasesFor(declaration)))
      imports.push(`import type { ${name} as ${alias} } from 'node:http';`);
    const { id } = declaration.nodes[0].declarations?.[0] ?? declaration.nodes[0];
    const needsCopy = !/Class|Function/.test(declaration.nodes[0].type);
    const at = id.start - declaration.nodes[0].start;
    const copy = needsCopy ? [`${sourceOf(declaration).slice(0, at)}Old${sourceOf(declaration).slice(at)}`] : [];
    const declared = [...copy, ...parts.filter(({ specifier }) => !specifier).flatMap(standIn)];
    const label = `${declaration.specifier}: ${declaration.path}`;
    const claims = claimsOf(declaration, {
      reference: declaration.name,
      copy: `Old${declaration.name}`,
      bases,
      keys: keysOf(declaration),
      isMade: made.has(declaration) && !HANDLES.includes(declaration.name),
    });
    return [
      ...[FOREIGN, HELPERS, ...new Set([...namespaces, ...imports]), ...declared.map((text) => `declare ${text}`)].map(
        (code) => ({ code, label, isSetUp: true }),
      ),
      ...[...claims].map(([member, type]) => ({ code: `true satisfies ${type};`, label: `${label} ${member}`.trim() })),
    ];
  }

  const changed = exported.filter(
    (each) => !isGone(each) && [each, ...basesOf(each)].flatMap(withParts).some(isChanged),
  );
  const errors = changed.length > 0 ? compile(changed.map(fileFor)) : [];
  return [
    ...exported.filter(isGone).map(({ specifier, path }) => `${specifier}: ${path} has gone`),
    ...new Set(
      errors.map(({ label, isSetUp, message }) =>
        isSetUp ? `${label} cannot be compared: ${message}` : `${label} has gone or narrowed`,
      ),
    ),
  ];
}
