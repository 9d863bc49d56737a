import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, it } from 'vitest';

const PAGE = `
  import { createDigestRegistry } from '@cipherbay/core';
  import { toHex } from '@cipherbay/core/bytes';
  import { jsDigestEngine } from '@cipherbay/engine-js/digests';
  console.log(toHex(createDigestRegistry([jsDigestEngine()]).digest('sha256').hash(new Uint8Array(3))));`;

it('a page that only hashes carries no ciphers, curves or ASN.1, and is under 20 kB gzipped', async () => {
  const stdin = { contents: PAGE, resolveDir: import.meta.dirname };
  const { outputFiles, metafile } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  const carried = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  expect(carried.filter((path) => /cipher(?!bay)|aead|block-modes|curves|asn1|keys\//.test(path))).toEqual([]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(20_000);

  const printed = execFileSync(process.execPath, ['--input-type=module'], { input: outputFiles[0].contents });
  expect(String(printed).trim()).toBe(createHash('sha256').update(new Uint8Array(3)).digest('hex'));
});
