import type { Suite } from './check.ts';
import { engineSuite, randomSuite } from './engine.ts';
import { keyStoreSuite } from './key-store/suite.ts';
import { ownAnswersSuite } from './own-answers.ts';
import { publicKeySuite } from './public-key/suite.ts';
import { aeadSuite } from './symmetric/aeads.ts';
import { blockCipherSuite, cipherSuite } from './symmetric/ciphers.ts';
import { digestSuite } from './symmetric/digests.ts';
import { kdfSuite } from './symmetric/kdfs.ts';
import { macSuite } from './symmetric/macs.ts';
import { namedKdfSuite } from './symmetric/named-kdfs.ts';
import { publishedSuite } from './symmetric/published.ts';

/** In the order that they run. The engine's own suite restarts it, and so comes last. */
export const suites: readonly Suite[] = [
  publishedSuite,
  ownAnswersSuite,
  digestSuite,
  blockCipherSuite,
  cipherSuite,
  aeadSuite,
  macSuite,
  kdfSuite,
  namedKdfSuite,
  publicKeySuite,
  keyStoreSuite,
  randomSuite,
  engineSuite,
];
