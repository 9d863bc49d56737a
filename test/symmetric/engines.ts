import { createHash } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import fc from 'fast-check';

export const js = createRegistry([jsEngine()]);

/** Each software engine alone in a registry, as rows for `describe.each`. */
export const registries = [
  ['js', js],
  ['native', createRegistry([nativeEngine()])],
  ['wasm', createRegistry([wasmEngine()])],
];

export const offered = (registry, kind) => registry.engines[0].algorithms().filter((info) => info.kind === kind);

export const hex = (...parts) => Buffer.concat(parts).toString('hex');

/** Repeatable bytes that look random. */
export const sample = (length, label = '') =>
  new Uint8Array(createHash('shake128', { outputLength: length }).update(`${label} ${length}`).digest());

export const anyBytes = (minLength, maxLength = minLength) =>
  fc.tuple(fc.integer({ min: minLength, max: maxLength }), fc.nat()).map(([length, seed]) => sample(length, seed));

/** A message as the pieces that it arrives in. */
export const anyPieces = fc.array(fc.oneof(anyBytes(0, 20), anyBytes(0, 700)), { maxLength: 5 });

export const streamed = (context, pieces) => hex(...pieces.map((piece) => context.update(piece)), context.final());
