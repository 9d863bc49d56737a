import { fileURLToPath } from 'node:url';

const installed = (path) => fileURLToPath(new URL(`../../.cache/peers/${path}`, import.meta.url));

/** The programs that .ci/install-peers fetches. */
export const PEERS = {
  node26: installed('node26/bin/node'),
  openssl4: installed('openssl4/bin/openssl'),
  vault: installed('vault/bin/vault'),
  moto: installed('moto/bin/moto_server'),
  bun: installed('npm/node_modules/.bin/bun'),
  deno: installed('npm/node_modules/.bin/deno'),
  workerd: installed('npm/node_modules/.bin/workerd'),
  jest: installed('npm/node_modules/jest/bin/jest.js'),
  webpack: installed('npm/node_modules/webpack/lib/index.js'),
};

/** Some of {@link PEERS}, as `describeWith` takes them. */
export const peers = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}, which .ci/install-peers fetches`, PEERS[name]]));
