// Makes tarballs/, with a tarball for each package, and checks each with publint and are-the-types-wrong.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { root, tarballOf, workspaces } from './workspaces.js';

/** Runs a script, and shows its output only if it fails. */
function run(script, ...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [script, ...args], { cwd: root, encoding: 'utf8' });
  if (status !== 0)
    throw new Error(`${script} failed
${stdout}${stderr}`);
}

const tool = (name, ...args) => run(join('node_modules/.bin', name), ...args);
const remove = (...path) => rmSync(join(...path), { recursive: true, force: true });

/** The compiler leaves behind the output of a source file that has gone, and that must not be shipped. */
function buildAfresh() {
  for (const { path } of workspaces) for (const built of ['dist', '.cache/tsc.tsbuildinfo']) remove(path, built);
  remove(root, '.cache/built');
  run('scripts/setup.js');
}

function pack() {
  remove(root, 'tarballs');
  mkdirSync(join(root, 'tarballs'));
  try {
    for (const { path } of workspaces) copyFileSync(join(root, 'LICENSE'), join(path, 'LICENSE'));
    tool('lerna', 'exec', '--loglevel=error', '--', 'npm pack --loglevel=error --pack-destination=../../tarballs');
  } finally {
    for (const { path } of workspaces) remove(path, 'LICENSE');
  }
}

function check(workspace) {
  tool('publint', 'run', '--strict', tarballOf(workspace));
  if (workspace.manifest.exports)
    tool(
      'attw',
      workspace.manifest.bin ? '--profile=esm-only' : '--profile=node16',
      '--format=ascii',
      '--no-summary',
      tarballOf(workspace),
    );
  console.log(relative(root, tarballOf(workspace)));
}

buildAfresh();
pack();
workspaces.forEach(check);
