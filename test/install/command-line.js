import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/workspaces.js';
import { sha256, tarballs } from './libraries.js';

const LOCAL = 'node_modules/.bin/cipherbay';

/** The commit that is checked out: git installs see no other changes. */
const gitUrl = (project) =>
  `git+${pathToFileURL(root).href}#${project.run('git', '-C', root, 'rev-parse', 'HEAD').trim()}`;

function expectWorking(project, link, { koffi }) {
  const bin = project.path(link);
  assert.ok(realpathSync(bin).startsWith(project.folder), 'the program is a link to somewhere else');
  project.write('abc', 'abc');
  for (const engine of ['native', 'wasm', 'js']) {
    assert.equal(project.run(bin, 'sha256', '-engine', engine, '-no_fallback', '-r', 'abc'), `${sha256('abc')} *abc\n`);
  }
  const pem = project.run(bin, ...'req -x509 -newkey ed25519 -noenc -keyout key.pem -subj /CN=a'.split(' '));
  assert.equal(new X509Certificate(pem).subject, 'CN=a');

  // That file is no module, but only with koffi does the engine get far enough to find that out.
  const token = project.attempt(bin, 'storeutl', `pkcs11:?module-path=${project.path('abc')}`);
  assert.equal(token.status, 1);
  assert.equal(/koffi/.test(token.stderr), !koffi, token.stderr);

  const real = realpathSync(bin);
  project.run(process.execPath, '--eval', "module.constructor.createRequire(process.argv[1])('@clack/prompts')", real);
  const notices = readFileSync(join(dirname(real), '../dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['@noble/curves', 'tsyringe']) assert.ok(notices.includes(`\n${name} `), name);
}

const globally = (source) => (project) => {
  project.install('--global', '--prefix', project.path('prefix'), source(project));
  expectWorking(project, 'prefix/bin/cipherbay', { koffi: true });
};

export const commandLineCases = {
  'the command line installs from its tarball with -g': globally(() => tarballs('cli')[0]),

  'the command line installs from its tarball and works without koffi'(project) {
    project.install('--omit=optional', ...tarballs('cli'));
    expectWorking(project, LOCAL, { koffi: false });
  },

  'cli/register loads from the tarball, and takes a call whose key is a URI'(project) {
    project.install(...tarballs('cli'));
    const program = `require('node:tls').connect({ host: '127.0.0.1', port: 1, key: 'pkcs11:?module-path=/none.so', cert: '' })
      .on('error', (error) => console.log(error.message));`;
    const { stdout, stderr } = project.attempt(
      process.execPath,
      '--import',
      '@cipherbay/cli/register',
      '--eval',
      program,
    );
    // Whichever fails first, the key or the connection. Node alone throws at the call, since the key is not PEM.
    assert.match(stdout, /none\.so|ECONNREFUSED/, stderr);
    assert.equal(project.attempt(process.execPath, '--eval', program).status, 1);
  },

  'the command line installs from a git URL into a project'(project) {
    project.install(gitUrl(project));
    expectWorking(project, LOCAL, { koffi: true });
  },

  'the command line installs from a git URL with -g': globally(gitUrl),
};
