import { encodeUtf8, decodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { readPrivateKey, readPublicKey, writePrivateKey, writePublicKey } from '@cipherbay/core/keys/formats';
import { beforeAll, expect, it } from 'vitest';
import { describeWithNode24, runInNode24 } from '../../../../test/support/node24.ts';
import { hex, MESSAGE, pair, registry } from './support.ts';

const KEMS = ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'];
const SIGNERS = ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'];
const PARAMS = { scheme: 'ml-dsa', context: encodeUtf8('context') };
const BAD_CIPHERTEXTS = Array.from({ length: 20 }, (_, i) => new Uint8Array(128).fill(i));

async function offer(type) {
  const key = await generateKey(registry, { type });
  const files = {
    privatePem: decodeUtf8(await writePrivateKey(registry, key)),
    publicPem: decodeUtf8(writePublicKey(key.publicKey)),
  };
  if (SIGNERS.includes(type)) return { type, ...files, signature: hex(await key.sign(PARAMS, MESSAGE)) };
  const { ciphertext, sharedSecret } = await key.publicKey.encapsulate();
  return { type, ...files, ciphertext: hex(ciphertext), secret: hex(sharedSecret) };
}

describeWithNode24('Node 24', () => {
  let lattices, reply;
  beforeAll(async () => {
    lattices = await Promise.all([...KEMS, ...SIGNERS].map(offer));
    const rsa = { pem: (await pair('rsa')).pem, ciphertexts: BAD_CIPHERTEXTS.map(hex) };
    reply = runInNode24(new URL('node24-peer.js', import.meta.url), { lattices, rsa });
  });

  async function exchange(type) {
    const index = lattices.findIndex((offered) => offered.type === type);
    const [ours, theirs] = [lattices[index], reply.lattices[index]];
    const key = await readPrivateKey(registry, theirs.privatePem);
    expect(decodeUtf8(writePublicKey(key.publicKey))).toBe(theirs.publicPem);
    return { ours, theirs, key };
  }

  it.each(KEMS)('shares keys and secrets of %s', async (type) => {
    const { ours, theirs, key } = await exchange(type);
    expect(theirs.secret).toBe(ours.secret);
    expect(hex(await key.decapsulate(fromHex(theirs.ciphertext)))).toBe(theirs.theirSecret);
  });

  it.each(SIGNERS)('shares keys and signatures of %s', async (type) => {
    const { ours, theirs, key } = await exchange(type);
    expect(theirs.verified).toBe(true);
    expect(await readPublicKey(registry, ours.publicPem).verify(PARAMS, MESSAGE, fromHex(theirs.byOurs))).toBe(true);
    expect(await key.publicKey.verify(PARAMS, MESSAGE, fromHex(theirs.byTheirs))).toBe(true);
    expect(await key.publicKey.verify({ scheme: 'ml-dsa' }, MESSAGE, fromHex(theirs.byTheirs))).toBe(false);
  });

  it('rejects bad RSA padding with the same substitutes', async () => {
    const { key } = await pair('rsa');
    const ours = await Promise.all(BAD_CIPHERTEXTS.map((bad) => key.decrypt({ scheme: 'rsa-pkcs1-encryption' }, bad)));
    expect(ours.map(hex)).toEqual(reply.substitutes);
  });

  it('runs a native engine that conforms, and that has ML-KEM and ML-DSA', () => {
    const having = (wanted) => reply.report.results.filter(({ status }) => status === wanted);
    expect(having('failed')).toEqual([]);
    expect(having('passed').map(({ algorithm }) => algorithm)).toEqual(expect.arrayContaining([...KEMS, ...SIGNERS]));
  });
});
