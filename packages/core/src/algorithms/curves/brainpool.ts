import type { CurveInfo } from '../key-info.ts';
import { type CurveFacts, primeCurve } from './prime-curve.ts';

/** A curve, and its twin whose a is -3, onto which `z` maps it (RFC 5639 section 3). The twin has the next OID. */
function withTwist({ z, ...facts }: CurveFacts & { readonly z: bigint }): CurveInfo[] {
  const { displayName, oid, p, b, gx, gy, n } = facts;
  const names = {
    displayName: displayName.replace(/r1$/, 't1'),
    oid: oid!.replace(/\d+$/, (arc) => String(Number(arc) + 1)),
  };
  const equation = { p, n, a: -3n, b: (z ** 6n * b) % p, gx: (z ** 2n * gx) % p, gy: (z ** 3n * gy) % p };
  return [primeCurve(facts), primeCurve({ ...names, ...equation })];
}

/** RFC 5639 section 3. Their TLS codes are from RFC 7027 and RFC 8734. */
export const brainpoolCurves: readonly CurveInfo[] = [
  ...withTwist({
    displayName: 'brainpoolP160r1',
    oid: '1.3.36.3.3.2.8.1.1.1',
    p: 0xe95e4a5f737059dc60dfc7ad95b3d8139515620fn,
    a: 0x340e7be2a280eb74e2be61bada745d97e8f7c300n,
    b: 0x1e589a8595423412134faa2dbdec95c8d8675e58n,
    gx: 0xbed5af16ea3f6a4f62938c4631eb5af7bdbcdbc3n,
    gy: 0x1667cb477a1a8ec338f94741669c976316da6321n,
    n: 0xe95e4a5f737059dc60df5991d45029409e60fc09n,
    z: 0x24dbff5dec9b986bbfe5295a29bfbae45e0f5d0bn,
  }),
  ...withTwist({
    displayName: 'brainpoolP192r1',
    oid: '1.3.36.3.3.2.8.1.1.3',
    p: 0xc302f41d932a36cda7a3463093d18db78fce476de1a86297n,
    a: 0x6a91174076b1e0e19c39c031fe8685c1cae040e5c69a28efn,
    b: 0x469a28ef7c28cca3dc721d044f4496bcca7ef4146fbf25c9n,
    gx: 0xc0a0647eaab6a48753b033c56cb0f0900a2f5c4853375fd6n,
    gy: 0x14b690866abd5bb88b5f4828c1490002e6773fa2fa299b8fn,
    n: 0xc302f41d932a36cda7a3462f9e9e916b5be8f1029ac4acc1n,
    z: 0x1b6f5cc8db4dc7af19458a9cb80dc2295e5eb9c3732104cbn,
  }),
  ...withTwist({
    displayName: 'brainpoolP224r1',
    oid: '1.3.36.3.3.2.8.1.1.5',
    p: 0xd7c134aa264366862a18302575d1d787b09f075797da89f57ec8c0ffn,
    a: 0x68a5e62ca9ce6c1c299803a6c1530b514e182ad8b0042a59cad29f43n,
    b: 0x2580f63ccfe44138870713b1a92369e33e2135d266dbb372386c400bn,
    gx: 0xd9029ad2c7e5cf4340823b2a87dc68c9e4ce3174c1e6efdee12c07dn,
    gy: 0x58aa56f772c0726f24c6b89e4ecdac24354b9e99caa3f6d3761402cdn,
    n: 0xd7c134aa264366862a18302575d0fb98d116bc4b6ddebca3a5a7939fn,
    z: 0x2df271e14427a346910cf7a2e6cfa7b3f484e5c2cce1c8b730e28b3fn,
  }),
  ...withTwist({
    displayName: 'brainpoolP256r1',
    oid: '1.3.36.3.3.2.8.1.1.7',
    tls: { group: 26, group13: 31, signature: { code: 0x081a, name: 'ecdsa_brainpoolP256r1tls13_sha256' } },
    p: 0xa9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377n,
    a: 0x7d5a0975fc2c3057eef67530417affe7fb8055c126dc5c6ce94a4b44f330b5d9n,
    b: 0x26dc5c6ce94a4b44f330b5d9bbd77cbf958416295cf7e1ce6bccdc18ff8c07b6n,
    gx: 0x8bd2aeb9cb7e57cb2c4b482ffc81b7afb9de27e1e3bd23c23a4453bd9ace3262n,
    gy: 0x547ef835c3dac4fd97f8461a14611dc9c27745132ded8e545c1d54c72f046997n,
    n: 0xa9fb57dba1eea9bc3e660a909d838d718c397aa3b561a6f7901e0e82974856a7n,
    z: 0x3e2d4bd9597b58639ae7aa669cab9837cf5cf20a2c852d10f655668dfc150ef0n,
  }),
  ...withTwist({
    displayName: 'brainpoolP320r1',
    oid: '1.3.36.3.3.2.8.1.1.9',
    p: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa6f6f40def4f92b9ec7893ec28fcd412b1f1b32e27n,
    a: 0x3ee30b568fbab0f883ccebd46d3f3bb8a2a73513f5eb79da66190eb085ffa9f492f375a97d860eb4n,
    b: 0x520883949dfdbc42d3ad198640688a6fe13f41349554b49acc31dccd884539816f5eb4ac8fb1f1a6n,
    gx: 0x43bd7e9afb53d8b85289bcc48ee5bfe6f20137d10a087eb6e7871e2a10a599c710af8d0d39e20611n,
    gy: 0x14fdd05545ec1cc8ab4093247f77275e0743ffed117182eaa9c77877aaac6ac7d35245d1692e8ee1n,
    n: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa5b68f12a32d482ec7ee8658e98691555b44c59311n,
    z: 0x15f75caf668077f7e85b42eb01f0a81ff56ecd6191d55cb82b7d861458a18fefc3e5ab7496f3c7b1n,
  }),
  ...withTwist({
    displayName: 'brainpoolP384r1',
    oid: '1.3.36.3.3.2.8.1.1.11',
    tls: { group: 27, group13: 32, signature: { code: 0x081b, name: 'ecdsa_brainpoolP384r1tls13_sha384' } },
    p: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b412b1da197fb71123acd3a729901d1a71874700133107ec53n,
    a: 0x7bc382c63d8c150c3c72080ace05afa0c2bea28e4fb22787139165efba91f90f8aa5814a503ad4eb04a8c7dd22ce2826n,
    b: 0x4a8c7dd22ce28268b39b55416f0447c2fb77de107dcd2a62e880ea53eeb62d57cb4390295dbc9943ab78696fa504c11n,
    gx: 0x1d1c64f068cf45ffa2a63a81b7c13f6b8847a3e77ef14fe3db7fcafe0cbd10e8e826e03436d646aaef87b2e247d4af1en,
    gy: 0x8abe1d7520f9c2a45cb1eb8e95cfd55262b70b29feec5864e19c054ff99129280e4646217791811142820341263c5315n,
    n: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b31f166e6cac0425a7cf3ab6af6b7fc3103b883202e9046565n,
    z: 0x41dfe8dd399331f7166a66076734a89cd0d2bcdb7d068e44e1f378f41ecbae97d2d63dbc87bccddccc5da39e8589291cn,
  }),
  ...withTwist({
    displayName: 'brainpoolP512r1',
    oid: '1.3.36.3.3.2.8.1.1.13',
    tls: { group: 28, group13: 33, signature: { code: 0x081c, name: 'ecdsa_brainpoolP512r1tls13_sha512' } },
    p: 0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca703308717d4d9b009bc66842aecda12ae6a380e62881ff2f2d82c68528aa6056583a48f3n,
    a: 0x7830a3318b603b89e2327145ac234cc594cbdd8d3df91610a83441caea9863bc2ded5d5aa8253aa10a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d77fc94can,
    b: 0x3df91610a83441caea9863bc2ded5d5aa8253aa10a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d77fc94cadc083e67984050b75ebae5dd2809bd638016f723n,
    gx: 0x81aee4bdd82ed9645a21322e9c4c6a9385ed9f70b5d916c1b43b62eef4d0098eff3b1f78e2d0d48d50d1687b93b97d5f7c6d5047406a5e688b352209bcb9f822n,
    gy: 0x7dde385d566332ecc0eabfa9cf7822fdf209f70024a57b1aa000c55b881f8111b2dcde494a5f485e5bca4bd88a2763aed1ca2b2fa8f0540678cd1e0f3ad80892n,
    n: 0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca70330870553e5c414ca92619418661197fac10471db1d381085ddaddb58796829ca90069n,
    z: 0x12ee58e6764838b69782136f0f2d3ba06e27695716054092e60a80bedb212b64e585d90bce13761f85c3f1d2a64e3be8fea2220f01eba5eeb0f35dbd29d922abn,
  }),
];
