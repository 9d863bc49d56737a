import { expect, it } from 'vitest';
import { bundle, gzippedKilobytes } from '../../bench/bundles.js';

const carried = (chunks, pattern) =>
  chunks
    .flatMap(({ modules }) => Object.entries(modules))
    .filter(([path, { renderedLength }]) => renderedLength > 0 && pattern.test(path))
    .map(([path]) => path);

it.for([
  ['Hashing, js', 20],
  ['Hashing, wasm', 25],
])('%s: Vite leaves out ciphers, curves, ASN.1 and other digests, and stays under %i kB', async ([use, limit]) => {
  const { all } = await bundle(use);
  expect(carried(all, /sha2\.js$/)).toHaveLength(1);
  expect(carried(all, /(?:\/dist|@noble)\/.*(?:cipher|aead|block-modes|curves|asn1|keys\/|sha3|md5)/)).toEqual([]);
  expect(gzippedKilobytes(all)).toBeLessThan(limit);
});

it('a page that verifies a chain starts with no curves, thorough key checks, key files or TLS', async () => {
  const { first, all } = await bundle('Verifying a chain, js');
  const lazy = /@noble\/(?:curves|post-quantum)|keys\/(?:checks|formats\/pkcs8)\.js/;
  expect(carried(first, lazy)).toEqual([]);
  expect(carried(all, lazy)).not.toEqual([]);
  expect(carried(all, /packages\/ssl\//)).toEqual([]);
});
