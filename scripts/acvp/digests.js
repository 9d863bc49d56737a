import { bytes, expectHex, Skip } from './expect.js';

function hashLarge(digest, { content, fullLength }) {
  const piece = Buffer.alloc((content.length / 2) * 2 ** 17, content, 'hex');
  const context = digest.create();
  for (let left = fullLength / 8; left > 0; left -= piece.length) context.update(piece.subarray(0, left));
  return context.final();
}

function sha3({ registry, match: [name], group, test, slow }) {
  const digest = registry.digest(name);
  if (group.testType === 'LDT') {
    if (!slow) throw new Skip('messages of gigabytes need --slow');
    expectHex(hashLarge(digest, test.largeMsg), test.md);
  } else if (group.testType === 'MCT') {
    let link = bytes(test.msg);
    for (const { md } of test.resultsArray) {
      for (let i = 0; i < 1000; i++) link = digest.hash(link);
      expectHex(link, md);
    }
  } else {
    if (test.len % 8) throw new Skip('messages that are not whole bytes');
    expectHex(digest.hash(bytes(test.msg).subarray(0, test.len / 8)), test.md);
  }
}

function hmac({ registry, match: [, digest], test }) {
  const tag = registry.hmac(digest).withKey(bytes(test.key)).compute(bytes(test.msg));
  expectHex(tag.subarray(0, test.macLen / 8), test.mac);
}

export const digestHandlers = [
  [/^SHA3-\d+$/, sha3],
  [/^HMAC-(.+)$/, hmac],
];
