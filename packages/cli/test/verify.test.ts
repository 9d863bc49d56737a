import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { extension } from '@cipherbay/pki';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeWith, OPENSSL, scratchFolder } from '../../../test/support/system.ts';
import { watch } from '../../../test/support/watch.js';
import { crlBy, EXPIRED, issue, issueCa } from '../../pki/test/verify/hierarchy.ts';
import { BIN, run } from './cli.ts';

const root = await issueCa(undefined, 'Root');
const mid = await issueCa(root, 'Mid');
const holders = {
  root,
  mid,
  leaf: await issue(mid, 'leaf'),
  old: await issue(await issue(mid, 'leaf'), 'old', EXPIRED),
};

function folder(more = {}) {
  const cwd = scratchFolder();
  for (const [name, { certificate }] of Object.entries({ ...holders, ...more }))
    writeFileSync(join(cwd, name), certificate.toPem());
  return cwd;
}

describeWith(OPENSSL, 'verify', () => {
  it.each([
    '-CAfile root -untrusted mid -show_chain -nameopt RFC2253 leaf mid',
    '-CAfile root -untrusted mid -show_chain -nameopt multiline leaf old',
    '-CAfile root -untrusted mid -show_chain -nameopt compat leaf old',
    '-trusted root -trusted mid leaf old root',
    '-CAfile root -untrusted mid -purpose smimesign -attime 4102444800 leaf',
  ])('%s prints what OpenSSL prints', (line) => {
    const [args, cwd] = [['verify', ...line.split(' ')], folder()];
    const [ours, theirs] = [run(args, { cwd }), spawnSync('openssl', args, { cwd })].map(
      ({ status, stdout, stderr }) => [status, String(stdout), String(stderr).replace(/.*the missing issuer.*\n/, '')],
    );
    expect(ours).toEqual(theirs);
  });
});

describe('verify', () => {
  it('downloads a CRL, and reports as JSON', async () => {
    const server = createServer((_, response) => response.end(crl.der)).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const name = { type: 'fullName', value: [{ type: 'uri', value: `http://127.0.0.1:${server.address().port}/` }] };
    const revoked = await issue(root, 'revoked', { extensions: [extension('crlDistributionPoints', [{ name }])] });
    const crl = await crlBy(root, { revoked: [revoked.certificate] });
    const verify = watch(
      process.execPath,
      [BIN, ...'verify -json -trusted root -crl_check -crl_download revoked'.split(' ')],
      { cwd: folder({ revoked }) },
    );
    expect(await verify.ended).toBe(2);
    expect(JSON.parse(verify.output)).toMatchObject([
      { trusted: false, path: ['CN=revoked', 'CN=Root'], failures: [{ number: 23 }] },
    ]);
  });
});
