import { describe, expect, it } from 'vitest';
import { abiOf, layOut, Memory } from '../../src/pkcs11/binding/layout.ts';
import { loadKoffi } from '../../src/koffi.ts';
import * as structures from '../../src/pkcs11/binding/structures.ts';

const { CK_ATTRIBUTE, CK_FUNCTION_LIST, CK_INFO, CK_TOKEN_INFO } = structures;

describe('the layout of PKCS#11 structures', () => {
  it.each([
    ['linux', 'x64', { attribute: 24, info: 88, token: 208, firstFunction: 8, functions: 552 }],
    ['darwin', 'arm64', { attribute: 24, info: 88, token: 208, firstFunction: 8, functions: 552 }],
    ['linux', 'arm', { attribute: 12, info: 76, token: 160, firstFunction: 4, functions: 276 }],
    ['win32', 'x64', { attribute: 16, info: 72, token: 160, firstFunction: 2, functions: 546 }],
    ['win32', 'ia32', { attribute: 12, info: 72, token: 160, firstFunction: 2, functions: 274 }],
  ])('follows the ABI of %s on %s', (platform, architecture, expected) => {
    const abi = abiOf(platform, architecture);
    expect({
      attribute: layOut(CK_ATTRIBUTE, abi).size,
      info: layOut(CK_INFO, abi).size,
      token: layOut(CK_TOKEN_INFO, abi).size,
      firstFunction: layOut(CK_FUNCTION_LIST, abi).offsets.C_Initialize,
      functions: layOut(CK_FUNCTION_LIST, abi).size,
    }).toEqual(expected);
  });

  it.each(Object.entries(structures).filter(([name]) => name.startsWith('CK_')))(
    "agrees with koffi's own layout of %s, aligned and packed",
    (_, structure) => {
      const koffi = loadKoffi();
      for (const [platform, define, ulong] of [
        ['linux', koffi.struct, 'uintptr_t'],
        ['win32', koffi.pack, 'uint32_t'],
      ]) {
        const typeOf = (member) => ({ ulong, pointer: 'void *' })[member] ?? koffi.array('uint8_t', member);
        const type = define(
          Object.fromEntries(Object.entries(structure).map(([name, member]) => [name, typeOf(member)])),
        );
        const offsets = Object.fromEntries(Object.keys(structure).map((name) => [name, koffi.offsetof(type, name)]));
        expect(layOut(structure, abiOf(platform, process.arch))).toEqual({ size: koffi.sizeof(type), offsets });
      }
    },
  );

  it('writes an unaligned 64-bit pointer between 32-bit lengths for Windows', () => {
    const memory = new Memory({ ...abiOf('win32', 'x64'), littleEndian: true }, () => 0x1122334455667788n);
    const bytes = memory.write(CK_ATTRIBUTE, { type: 0x102, pValue: new Uint8Array(3), ulValueLen: 3 });
    expect(Buffer.from(bytes).toString('hex')).toBe('02010000887766554433221103000000');
    expect(memory.isUnavailable(0xffffffffn)).toBe(true);
  });
});
