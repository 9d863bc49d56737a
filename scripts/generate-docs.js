// Writes the generated parts of the manual: every command's flags, and the indexes of differences and limits.
// With --check it only says whether they are up to date.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const docs = new URL('../docs/', import.meta.url);
const bin = fileURLToPath(new URL('../packages/cli/bin/cipherbay.js', import.meta.url));

const escape = (text) => text.replaceAll(/[|*<\\]/g, '\\$&');
const flagTable = (flags) =>
  [
    '| Flag | Meaning |',
    '| --- | --- |',
    ...flags.map(({ usage, help }) => `| \`${usage.replaceAll('|', '\\|')}\` | ${escape(help)} |`),
  ].join('\n');

function refusals(refused) {
  const lacking = [...new Set(Object.values(refused))];
  const flagsFor = (feature) => Object.keys(refused).filter((flag) => refused[flag] === feature);
  const parts = lacking.map(
    (feature) =>
      `${flagsFor(feature)
        .map((flag) => `\`-${flag}\``)
        .join(' ')} (${escape(feature)})`,
  );
  return parts.length > 0 ? [`Refused: ${parts.join('; ')}.`] : [];
}

const { commonFlags, commands, asOpenssl } = JSON.parse(execFileSync(process.execPath, [bin, 'help', '-json']));

function reference() {
  const sections = commands.flatMap(({ name, summary, usage, flags, refused }) => [
    `### ${name}`,
    `${escape(summary)}: \`${usage}\``,
    ...(flags.length > 0 ? [flagTable(flags)] : []),
    ...refusals(refused),
  ]);
  return [
    commands.map(({ name }) => `[${name}](#${name})`).join(' · '),
    'Every command takes these:',
    flagTable(commonFlags),
    ...sections,
  ];
}

/** Links to the section of this title in every other page that has one. */
function sectionLinks(title) {
  const anchor = title.toLowerCase().replaceAll(' ', '-');
  return readdirSync(docs)
    .filter((name) => name.endsWith('.md') && name !== 'commands.md')
    .map((name) => [name, readFileSync(new URL(name, docs), 'utf8')])
    .filter(([, text]) => text.includes(`\n## ${title}\n`))
    .map(([name, text]) => `- [${/^# (.*)/.exec(text)[1]}](${name}#${anchor})`)
    .join('\n');
}

const fill = (text, name, blocks) =>
  text.replace(new RegExp(`(<!-- ${name} -->).*(<!-- end of ${name} -->)`, 's'), (_, start, end) =>
    [start, ...blocks, end].join('\n\n'),
  );

const pages = {
  'commands.md': (text) => {
    const listed = fill(text, 'as openssl', [asOpenssl.map((line) => `- ${line}`).join('\n')]);
    return fill(fill(listed, 'differences', [sectionLinks('Differences from OpenSSL')]), 'reference', reference());
  },
  'limits.md': (text) => fill(text, 'limits', [sectionLinks('Limits')]),
};

for (const [name, complete] of Object.entries(pages)) {
  const current = readFileSync(new URL(name, docs), 'utf8');
  if (!process.argv.includes('--check')) writeFileSync(new URL(name, docs), complete(current));
  else if (current !== complete(current)) {
    console.error(`docs/${name} is out of date; run "npm run docs"`);
    process.exitCode = 1;
  }
}
