// The flags that OpenSSL 3.2 to 4.0 added.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, refusal } from './cli.ts';

describeWith(peers('openssl4'), 'beside OpenSSL 4', () => {
  let options;
  const theirs = (line, more) =>
    String(execFileSync(PEERS.openssl4, line.split(' '), { ...options, stdio: 'pipe', ...more }));
  const ours = (line, more) => String(cipherbay(line.split(' '), { ...options, ...more }));
  const write = (name, contents) => writeFileSync(join(options.cwd, name), contents);
  const DATES = '-not_before 300101000000Z -not_after 20600101000000Z';

  beforeEach(() => {
    options = { cwd: scratchFolder(), env: { OPENSSL_CONF: '/dev/null', SECRET: 'key' } };
    theirs('req -x509 -newkey ed25519 -noenc -subj /CN=a -keyout key -out cert');
    write('numbers', '7\n9\n');
  });

  it('takes or refuses by name every flag of every command that we have', () => {
    const { commands, commonFlags } = JSON.parse(ours('help -json'));
    const unknown = commands.flatMap(({ name, flags, refused }) => {
      const usages = [...flags, ...commonFlags].flatMap(({ usage }) => usage.split(/,? /));
      const help = spawnSync(PEERS.openssl4, [name, '-help']).output.join('\n');
      const listed = Array.from(help.matchAll(/^ -(\w[\w-]*)\s/gm), ([, flag]) => flag);
      const isKnown = (flag) => usages.includes(`-${flag}`) || flag in refused || flag === 'provparam';
      return listed.filter((flag) => !isKnown(flag)).map((flag) => `${name} -${flag}`);
    });
    expect(unknown).toEqual([]);
  });

  it.each([
    'dgst -sha256 -r -hmac-env SECRET key',
    'dgst -sha256 -r -hmac-stdin key',
    'enc -aes128 -k pw -iter 1 -saltlen 12 -S 01 -a -in key',
    'prime -in numbers',
    `genpkey -algorithm ML-DSA-44 -pkeyopt hexseed:${'01'.repeat(32)} -encopt output_formats:priv-only`,
  ])('%s prints the same', (line) => expect(ours(line, { input: 'key\n' })).toBe(theirs(line, { input: 'key\n' })));

  it.each([
    `req -x509v1 -quiet -key key -subj /CN=a ${DATES}`,
    `x509 -new -key key -set_subject /CN=b -set_issuer /CN=c ${DATES}`,
  ])('%s gives the same names and dates', (line) => {
    const facts = (input) => theirs('x509 -noout -subject -issuer -dates', { input });
    expect(facts(ours(line))).toBe(facts(theirs(line)));
  });

  it.each([
    ['-not_after 2030', /"2030" is invalid/],
    ['-not_before 20500101000000Z', /end date is before the start/],
  ])('req refuses %s', (flags, message) =>
    expect(refusal(`req -x509 -key key -subj /CN=a ${flags}`.split(' '), options)).toMatch(message),
  );

  it('works on every certificate with x509 -multi', () => {
    write('both', theirs('req -x509 -key key -subj /CN=b') + readFileSync(join(options.cwd, 'cert')));
    expect(ours('x509 -in both -multi -serial')).toBe(theirs('x509 -in both -multi -serial'));
  });

  it('writes salts of the length that is asked for', () => {
    ours('enc -aes128 -k pw -iter 1 -saltlen 16 -in numbers -out sealed');
    expect(theirs('enc -d -aes128 -k pw -iter 1 -saltlen 16 -in sealed')).toBe('7\n9\n');
    const input = ours('pkcs8 -topk8 -in key -passout pass:pw -saltlen 24');
    expect(theirs('asn1parse', { input })).toMatch(/l= +24 prim: OCTET STRING/);
  });

  it('encrypts a new key with the cipher of req -cipher', () => {
    ours('req -newkey ed25519 -subj /CN=a -cipher aes-128-cbc -passout pass:word -keyout new');
    expect(theirs('asn1parse -in new')).toContain('aes-128-cbc');
  });

  it.each(['seed-only', 'priv-only', 'seed-priv'])('writes an ML-DSA key as %s', (form) => {
    theirs('genpkey -algorithm ML-DSA-44 -out lattice');
    const line = `pkey -in lattice -encopt output_formats:${form}`;
    expect(ours(line)).toBe(theirs(line));
  });

  it('reads sizes in rand and dsaparam', () => {
    expect(ours('rand -hex 1K')).toHaveLength(2049);
    expect(JSON.parse(ours('dsaparam -quiet -json 1024 160')).q).toHaveLength(40);
  });

  it('times ML-KEM and lists TLS groups by names that OpenSSL has', () => {
    expect(ours('speed -testmode ML-KEM-512')).toMatch(/decaps\/s\n +ML-KEM-512( +[\d.]+s?){6}\n$/);
    const groups = (list, flags) => list(`list ${flags}`).trim().toLowerCase().split(':');
    expect(groups(theirs, '-all-tls-groups')).toEqual(expect.arrayContaining(groups(ours, '-tls-groups')));
    expect(groups(ours, '-tls-groups -tls1_2')).toContain('brainpoolp256r1');
    expect(groups(ours, '-tls-groups -tls1_2')).not.toContain('x25519mlkem768');
  });
});
