import type { KeyImplementation } from '@cipherbay/core';
import { dhKeys, dsaKeys } from '@cipherbay/core/engine';
import { der } from '@cipherbay/core/asn1';
import { bitLength } from '@cipherbay/core/bytes';
import type { DsaPrivateData, DsaPublicData } from '@cipherbay/core/keys';
import { arithmetic, dsaAlgorithm } from './arithmetic.ts';
import { once, privateFromDer, publicFromDer } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signing, verifying } from './signatures.ts';

const plainDsa = dsaKeys(arithmetic);

const fitsOpensslDsa = ({ parameters }: DsaPublicData): boolean => [160, 224, 256].includes(bitLength(parameters.q));

/** Node signs only whole messages, so digests go through core's DSA over its exponentiation. */
export const nativeDsa = (schedule: Scheduler): KeyImplementation => ({
  ...plainDsa,
  async importPublic(data) {
    const key = data as DsaPublicData;
    const object = once(() => publicFromDer(dsaAlgorithm(key.parameters), der.integer(key.y)));
    return { ...(await plainDsa.importPublic!(key)), ...(fitsOpensslDsa(key) && verifying(schedule, object)) };
  },
  async importPrivate(data) {
    const key = data as DsaPrivateData;
    const object = once(() => privateFromDer(dsaAlgorithm(key.parameters), der.integer(key.x)));
    return { ...(await plainDsa.importPrivate!(key)), ...(fitsOpensslDsa(key) && signing(schedule, object)) };
  },
});

export const nativeDh = dhKeys(arithmetic);
