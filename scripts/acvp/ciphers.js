import { concatBytes } from '@cipherbay/core/bytes';
import { bytes, expectHex, expectVerdict, Skip } from './expect.js';

const xor = (a, b) => a.map((byte, i) => byte ^ b[i]);

/**
 * A Monte Carlo chain's next input, given the step just made. `earlier` starts as the IV, cut into steps.
 * The rules are those of NIST's AESAVS section 6.4, and for triple DES of SP 800-20 section 5.
 */
function nextInput({ isDes, mode, direction }, input, output, earlier) {
  const decryptsDes = isDes && direction === 'decrypt';
  if (mode === 'ECB' || (decryptsDes && mode === 'CBC')) return output;
  if (decryptsDes && mode !== 'OFB') return xor(input, output);
  earlier.push(isDes && mode === 'OFB' ? xor(input, output) : output);
  return earlier.shift();
}

function runChain(context, setting, iv, first) {
  const earlier = Array.from({ length: iv.length / first.length }, (_, i) =>
    iv.slice(i * first.length, (i + 1) * first.length),
  );
  let [input, output] = [first];
  for (let i = 0; i < (setting.isDes ? 10_000 : 1000); i++) {
    output = context.update(input);
    input = nextInput(setting, input, output, earlier);
  }
  return output;
}

function blockMode({ registry, match: [, family, mode], group: { direction, testType, keyLen }, test, slow }) {
  const isDes = family === 'TDES';
  const cipher = registry.cipher(`${isDes ? 'des-ede3' : `aes-${keyLen}`}-${mode.replace(/64|128/, '')}`);
  const [from, to] = direction === 'encrypt' ? ['pt', 'ct'] : ['ct', 'pt'];
  const start = ({ key, key1, key2, key3, iv }) =>
    cipher[direction === 'encrypt' ? 'createEncryptor' : 'createDecryptor'](
      bytes(key ?? key1 + key2 + key3),
      bytes(iv),
      { padding: false },
    );
  if (testType === 'MCT') {
    if (mode === 'CFB1') throw new Skip('chains of single bits');
    if (isDes && !slow) throw new Skip('Monte Carlo chains need --slow');
    for (const row of test.resultsArray) {
      expectHex(runChain(start(row), { isDes, mode, direction }, bytes(row.iv), bytes(row[from])), row[to]);
    }
    return;
  }
  const output = start(test).update(bytes(test[from]));
  // In the modes that take a part of a byte, later bits never change earlier ones.
  if (test.payloadLen % 8) output[output.length - 1] &= 0xff00 >> (test.payloadLen % 8);
  expectHex(output, test[to]);
}

function aead({ registry, match: [, mode], group, test }) {
  const [name, tagLength, nonce, aad] = [
    `aes-${group.keyLen}-${mode}`,
    group.tagLen / 8,
    bytes(test.iv),
    bytes(test.aad),
  ];
  const key = registry.aead(name).withKey(bytes(test.key), { tagLength });
  const sealed = test.ct + (test.tag ?? '');
  if (group.direction === 'encrypt') {
    const sealer = key.createSealer(nonce, { aad, length: group.payloadLen / 8 });
    expectHex(key.seal(nonce, bytes(test.pt), aad), sealed);
    expectHex(concatBytes([sealer.update(bytes(test.pt)), sealer.final()]), sealed, 'the stream');
    return;
  }
  let plaintext;
  try {
    plaintext = key.open(nonce, bytes(sealed), aad);
  } catch (error) {
    if (error.code !== 'ERR_AUTHENTICATION') throw error;
  }
  expectVerdict(plaintext !== undefined, test);
  if (plaintext) expectHex(plaintext, test.pt);
}

function gmac({ registry, group, test }) {
  const options = { nonce: bytes(test.iv), tagLength: group.tagLen / 8 };
  const key = registry.gmac(`aes-${group.keyLen}-gcm`).withKey(bytes(test.key), options);
  expectVerdict(key.verify(bytes(test.aad), bytes(test.tag)), test);
}

function cmac({ registry, group, test }) {
  const tag = registry.cmac(`aes-${group.keyLen}-cbc`).withKey(bytes(test.key)).compute(bytes(test.message));
  expectVerdict(Buffer.from(test.mac, 'hex').equals(tag.subarray(0, group.macLen / 8)), test);
}

export const cipherHandlers = [
  [/^ACVP-(AES|TDES)-(ECB|CBC|OFB|CTR|CFB\d+)$/, blockMode],
  [/^ACVP-AES-(GCM|CCM)$/, aead],
  [/^ACVP-AES-GMAC$/, gmac],
  [/^CMAC-AES$/, cmac],
];
