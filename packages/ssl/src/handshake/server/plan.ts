// Below TLS 1.3 the suite, the group and the credential depend on each other, so they are chosen together.

import type { DhParameters, PrivateKey } from '@cipherbay/core/keys';
import { namedDhGroup } from '@cipherbay/core/keys';
import { authenticationOf, chooseSigner, noSigner, type Signer } from '../../authentication/signer.ts';
import type { Credential } from '../../config/credentials.ts';
import { TlsError } from '../../protocol/alerts.ts';
import { isCurve, type NamedGroup, namedGroups } from '../../protocol/groups.ts';
import { UNSTATED_SCHEMES } from '../../protocol/signature-schemes.ts';
import type { CipherSuite } from '../../protocol/suites.ts';
import { MASTER_SECRET_LENGTH } from '../../secrets/schedule12.ts';
import type { Handshake } from '../handshake.ts';
import { type Greeting, preferred, preferredSuites } from './preferences.ts';

export type Plan = { readonly suite: CipherSuite; readonly credential: Credential } & (
  | { readonly method: 'RSA' }
  | { readonly method: 'ECDHE'; readonly signer: Signer; readonly group: NamedGroup }
  | { readonly method: 'DHE'; readonly signer: Signer; readonly parameters: DhParameters }
);

export const KEY_TRANSPORT = { scheme: 'rsa-pkcs1-encryption', plaintextLength: MASTER_SECRET_LENGTH } as const;

/** What a client that lists no groups is taken to have. */
const P256 = 23;

/** RFC 7919 section 4: a client that names finite-field groups gets one of them, or no DHE. */
function chooseDhParameters(handshake: Handshake, theirs: readonly number[]): DhParameters | undefined {
  const { options, algorithms } = handshake;
  if (options.dhParameters) return options.dhParameters;
  const namesSome = theirs.some((id) => id >> 8 === 1);
  const candidates = namesSome ? preferred(handshake, algorithms.groups, theirs) : namedGroups;
  const group = candidates.find(({ kind, bits }) => kind === 'ffdhe' && bits >= algorithms.minDhBits);
  return group && namedDhGroup(group.name);
}

/** RFC 8422 section 5.3: the client's groups also limit the curve of our certificate. */
function curveIsListed({ publicKey: { data } }: PrivateKey, theirs: readonly number[] | undefined): boolean {
  if (data.type !== 'ec' || !theirs) return true;
  return namedGroups.some(({ id, algorithms }) => algorithms[0] === data.curve && theirs.includes(id));
}

function planFor(
  handshake: Handshake,
  { hello: { extensions }, credentials }: Greeting,
  suite: CipherSuite,
): Plan | undefined {
  const { algorithms, channel } = handshake;
  const { supported_groups: groups, signature_algorithms: schemes = UNSTATED_SCHEMES } = extensions;
  const suitable = credentials.filter(
    ({ key }) => authenticationOf[key.type] === suite.authentication && curveIsListed(key, groups),
  );
  if (suite.keyExchange === 'RSA') {
    const credential = suitable.find(({ key }) => key.supports(KEY_TRANSPORT));
    return credential && { suite, credential, method: 'RSA' };
  }
  if (suitable.length === 0) return undefined;
  const signer = chooseSigner(suitable, preferred(handshake, algorithms.signatureSchemes, schemes), channel.version!);
  if (!signer) return undefined;
  const { credential } = signer;
  if (suite.keyExchange === 'DHE') {
    const parameters = chooseDhParameters(handshake, groups ?? []);
    return parameters && { suite, credential, method: 'DHE', signer, parameters };
  }
  const group = preferred(handshake, algorithms.groups, groups ?? [P256]).find(isCurve);
  return group && { suite, credential, method: 'ECDHE', signer, group };
}

export function choosePlan(handshake: Handshake, greeting: Greeting): Plan {
  for (const suite of preferredSuites(handshake, greeting.hello)) {
    const plan = planFor(handshake, greeting, suite);
    if (plan) return plan;
  }
  if (greeting.credentials.length === 0) throw noSigner([], handshake.channel.version!);
  const why =
    'no cipher suite that the client shares with us suits our key, with a group and signature scheme that it has';
  throw new TlsError('handshake_failure', why);
}
