import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { PEERS } from './support/peers.ts';
import { describeWith, scratchFolder } from './support/system.ts';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const markdownIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));
const PAGES = ['.', 'docs', 'bench'].flatMap(markdownIn);

/** The programs that examples may call, by Debian package. */
const PROGRAMS = {
  openssl: 'openssl',
  softhsm2: 'softhsm2-util',
  curl: 'curl',
  'poppler-utils': 'pdfsig',
  'redis-server': 'redis-server',
  'openssh-client': 'ssh-agent',
  vault: PEERS.vault,
};

const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const withoutCode = (text) => text.replaceAll(/^```.*?^```$/gms, '');

/** An empty folder in which the packages can be imported, and a PATH with `cipherbay` on it. */
function workplace() {
  const base = scratchFolder();
  for (const name of ['bin', 'work']) mkdirSync(join(base, name));
  symlinkSync(join(ROOT, 'node_modules'), join(base, 'node_modules'));
  symlinkSync(join(ROOT, 'packages/cli/bin/cipherbay.js'), join(base, 'bin/cipherbay'));
  const PATH = [join(base, 'bin'), dirname(process.execPath), dirname(PEERS.vault), process.env.PATH].join(delimiter);
  // No example may reach a developer's own Vault.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('VAULT_'));
  return { base, cwd: join(base, 'work'), env: { ...Object.fromEntries(inherited), PATH } };
}

for (const page of PAGES) {
  const examples = [...textOf(page).matchAll(/^```(js|sh)\n(.*?)^```$/gms)].map(([, language, code]) => ({
    language,
    code,
  }));
  if (examples.length === 0) continue;
  const isCalled = ([, program]) =>
    examples.some(
      ({ language, code }) => language === 'sh' && new RegExp(`(?:^|[|(] ?)${basename(program)} `, 'm').test(code),
    );

  describeWith({ bash: 'bash', ...Object.fromEntries(Object.entries(PROGRAMS).filter(isCalled)) }, page, () => {
    it('has examples that run, in order and in one folder', () => {
      const { base, cwd, env } = workplace();
      const steps = examples.map(({ language, code }, i) => {
        if (language === 'sh') return code;
        writeFileSync(join(base, `${i}.mjs`), code);
        return `node "${join(base, `${i}.mjs`)}"\n`;
      });
      const script = `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${steps.join('')}`;
      const { status, stderr } = spawnSync('bash', ['-eo', 'pipefail', '-c', script], {
        cwd,
        env,
        input: '',
        timeout: 100_000,
        detached: true,
      });
      expect(status, String(stderr)).toBe(0);
    });
  });
}

describe('links', () => {
  const anchorsOf = (page) =>
    [...withoutCode(textOf(page)).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  it.each(PAGES)('in %s lead somewhere', (page) => {
    const broken = [...withoutCode(textOf(page)).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
      ([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(ROOT, target)) || (anchor !== '' && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
