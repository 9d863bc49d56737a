import assert from 'node:assert/strict';
import { createHash, X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { publicEntries, root, tarballOf, workspaces } from '../../scripts/workspaces.js';

export const tarballs = (...folders) => workspaces.filter(({ folder }) => folders.includes(folder)).map(tarballOf);
export const sha256 = (text) => createHash('sha256').update(text).digest('hex');

const coreWith = (folder, subpath, factory) => (project) => {
  project.install(...tarballs('core', folder));
  assert.deepEqual(project.ourPackages(), ['core', folder]);
  const args = [`@cipherbay/${folder}${subpath}`, factory, 'abc'];
  assert.equal(project.runProgram('hash.js', { args }).trim(), sha256('abc'));
};

export const libraryCases = {
  'core works with engine-js alone': coreWith('engine-js', '', 'jsEngine'),
  'core works with engine-wasm alone': coreWith('engine-wasm', '', 'wasmEngine'),
  'core works with engine-hw alone': coreWith('engine-hw', '/native', 'nativeEngine'),

  'engine-remote brings no AWS SDK, and loads without it'(project) {
    project.install(...tarballs('core', 'engine-remote'));
    assert.deepEqual(
      project.installedFiles().filter((file) => file.includes('@aws-sdk')),
      [],
    );
    const imports = ['vault', 'awskms', 'ssh-agent'].map((name) => `import '@cipherbay/engine-remote/${name}';`);
    project.run(process.execPath, '--input-type=module', '--eval', imports.join(''));
  },

  'pki issues a certificate with no native code and no WASM'(project) {
    project.install(...tarballs('core', 'engine-js', 'pki'));
    assert.deepEqual(
      project.installedFiles().filter((file) => /\.(node|wasm)$/.test(file)),
      [],
    );
    const certificate = new X509Certificate(project.runProgram('issue.js', { flags: ['--no-addons', '--jitless'] }));
    assert.ok(certificate.checkHost('example.com') && certificate.verify(certificate.publicKey));
  },

  'ssl brings no engine'(project) {
    project.install(...tarballs('core', 'pki', 'ssl'));
    assert.deepEqual(project.ourPackages(), ['core', 'pki', 'ssl']);
    assert.deepEqual(
      project.installedFiles().filter((file) => /@noble|koffi/.test(file)),
      [],
    );
    project.run(process.execPath, '--input-type=module', '--eval', "import { createTlsContext } from '@cipherbay/ssl'");
  },

  'acme and a CA in PostgreSQL bring neither an engine nor pg'(project) {
    project.install(...tarballs('core', 'pki', 'ssl', 'acme'));
    assert.deepEqual(project.ourPackages(), ['acme', 'core', 'pki', 'ssl']);
    assert.ok(!project.has('node_modules/pg'));
    const imports = "import '@cipherbay/acme/node'; import '@cipherbay/pki/postgres';";
    project.run(process.execPath, '--input-type=module', '--eval', imports);
  },

  'every entry point loads and type-checks without koffi'(project) {
    project.install('--omit=optional', ...workspaces.map(tarballOf));
    assert.ok(!project.has('node_modules/koffi'));
    for (const { manifest } of workspaces) {
      for (const file of ['LICENSE', 'README.md']) assert.ok(project.has('node_modules', manifest.name, file), file);
    }
    const imports = workspaces
      .flatMap(publicEntries)
      .map(([specifier], i) => `export * as entry${i} from '${specifier}';`);
    for (const name of ['all.js', 'all.ts']) project.write(name, imports.join('\n'));
    project.run(process.execPath, 'all.js');
    const types = ['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'];
    const strict = ['--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es2023'];
    project.run(process.execPath, join(root, 'node_modules/typescript/bin/tsc'), ...strict, ...types, 'all.ts');
  },
};
