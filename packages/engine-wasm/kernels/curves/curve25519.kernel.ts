// X25519 (RFC 7748) and the arithmetic of Ed25519 (RFC 8032), whose hashing JavaScript does on the SHA-512 kernel.
import { i32, type Kernel, memory } from '../dsl/index.ts';
import { Codec } from '../field/codec.ts';
import { add, negate, sub } from '../field/element.ts';
import { Field } from '../field/field.ts';
import { equalBytes, not } from '../secrets/bits.ts';
import { Scratch } from '../secrets/scratch.ts';
import { curve25519Fields } from './designs.ts';
import { decodePoint, edwardsGroup, encodePoint, extended } from './edwards.ts';
import { ladder } from './ladder.ts';
import { defineMultiplier } from './multiplier.ts';

export function curve25519(kernel: Kernel): void {
  const scratch = new Scratch(kernel, 16_384);
  const field = new Field(kernel, scratch, curve25519Fields.field);
  const order = new Field(kernel, scratch, curve25519Fields.order);
  const [coordinates, scalars] = [new Codec(field), new Codec(order)];
  const group = edwardsGroup(field);
  const { multiplyGenerator, combinePublic } = defineMultiplier(kernel, scratch, group);

  const [secret, point] = [scratch.take(32, 'secret'), scratch.take(32, 'point')];
  const [nonce, challenge] = [scratch.take(64, 'nonce'), scratch.take(64, 'challenge')];
  const signature = scratch.take(64, 'signature');
  const [signatureR, signatureS] = [signature, signature + 32];
  const [result, key] = [scratch.take(group.pointSize), scratch.take(group.pointSize, 'key')];
  kernel.layout.keySize = group.pointSize;

  const writeResult = kernel.func('writeResult', { bytes: 'i32' }, ({ bytes }) =>
    encodePoint(field, coordinates, bytes, extended(field, result)),
  );

  function clampSecret(): void {
    i32.store8(secret, 0, i32.and(i32.load8(secret), 248));
    i32.store8(secret, 31, i32.or(i32.and(i32.load8(secret, 31), 127), 64));
  }

  // secret, point -> point
  kernel.export('x25519', {}, () => {
    clampSecret();
    i32.store8(point, 31, i32.and(i32.load8(point, 31), 127));
    coordinates.encode(ladder(field, secret, coordinates.decode(point)), point);
  });

  // secret -> point. The Edwards curve has the table, and u = (1 + y) / (1 - y) by RFC 7748 section 4.1.
  kernel.export('x25519PublicKey', {}, () => {
    clampSecret();
    multiplyGenerator(result, secret);
    const { y, z } = extended(field, result);
    coordinates.encode(field.mul(add(z, y), field.invert(field.set(sub(z, y)))), point);
  });

  // Section 5.1.5: secret -> point
  kernel.export('ed25519PublicKey', {}, () => {
    clampSecret();
    multiplyGenerator(result, secret);
    writeResult(point);
  });

  // Section 5.1.6, step 3: nonce -> R
  kernel.export('commit', {}, () => {
    multiplyGenerator(result, scalars.encode(scalars.decodeWide(nonce)));
    writeResult(signatureR);
  });

  // Section 5.1.6, step 5: secret, nonce, challenge -> S
  kernel.export('respond', {}, () => {
    clampSecret();
    const product = order.mul(scalars.decodeWide(challenge), scalars.decode(secret));
    scalars.encode(add(scalars.decodeWide(nonce), product), signatureS);
  });

  // point -> key, which is -A. Returns whether signatures can be verified with it.
  kernel.export('decodeKey', {}, () => {
    const { x, t } = extended(field, key);
    const isPoint = decodePoint(field, coordinates, extended(field, key), point);
    field.set(negate(x), x);
    field.set(negate(t), t);
    // With a key of small order, one signature fits many messages. Four times such a point is (0, 1) or (0, -1).
    memory.copy(result, key, group.pointSize);
    group.double(result, 2);
    return i32.and(isPoint, not(coordinates.isZero(extended(field, result).x)));
  });

  // Section 5.1.7: key, challenge, signature. Returns whether R is the encoding of [S]B - [k]A.
  kernel.export('verify', {}, () => {
    combinePublic(result, signatureS, scalars.encode(scalars.decodeWide(challenge)), key);
    writeResult(point);
    const isValidS = scalars.isEncodingOf(signatureS, scalars.decode(signatureS));
    return i32.and(isValidS, equalBytes(point, signatureR, 32));
  });
}
