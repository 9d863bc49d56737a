import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const packageFolder = (id) => /^.*[/\\]node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/.exec(id)?.[0] ?? [];

function noticeOf(folder) {
  const read = (file) => readFileSync(join(folder, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice|copyrightnotice)\b/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file to pass on`);
  return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
}

/** A plug-in that writes the licence of every other project whose code is in the bundle, as those licences require. */
export const licenceNotices = (fileName) => ({
  name: 'licence-notices',
  generateBundle(_options, bundle) {
    const folders = new Set(Object.values(bundle).flatMap(({ moduleIds = [] }) => moduleIds.flatMap(packageFolder)));
    if (folders.size === 0) return;
    const notices = ['This package includes the following software.', ...[...folders].map(noticeOf).toSorted()];
    this.emitFile({ type: 'asset', fileName, source: notices.join(`\n\n${'-'.repeat(80)}\n\n`) + '\n' });
  },
});
