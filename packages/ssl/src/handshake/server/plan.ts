// Below TLS 1.3 the suite, the group and the credential depend on each other, so they are chosen together.

import { bitLength } from '@cipherbay/core/bytes';
import { describeKey, type DhParameters, namedDhGroup, type PrivateKey } from '@cipherbay/core/keys';
import { chooseAmong } from '../../authentication/credential-ranking.ts';
import { authenticationOf, chooseSigner, noSigner, type Signer } from '../../authentication/signer.ts';
import type { Credential } from '../../config/credentials.ts';
import type { ClientHello } from '../../messages/client-hello.ts';
import { TlsError } from '../../protocol/alerts.ts';
import { isCurve, type NamedGroup, namedGroups } from '../../protocol/groups.ts';
import { UNSTATED_SCHEMES } from '../../protocol/signature-schemes.ts';
import type { CipherSuite } from '../../protocol/suites.ts';
import { MASTER_SECRET_LENGTH } from '../../secrets/schedule12.ts';
import type { Handshake } from '../handshake.ts';
import { type Greeting, preferred, preferredSuites, wishesOf } from './preferences.ts';

export type Plan = { readonly suite: CipherSuite; readonly credential: Credential } & (
  | { readonly method: 'RSA' }
  | { readonly method: 'ECDHE'; readonly signer: Signer; readonly group: NamedGroup }
  | { readonly method: 'DHE'; readonly signer: Signer; readonly parameters: DhParameters }
);

export const KEY_TRANSPORT = { scheme: 'rsa-pkcs1-encryption', plaintextLength: MASTER_SECRET_LENGTH } as const;

/** What a client that lists no groups is taken to have. */
const P256 = 23;

const FFDHE_GROUPS = namedGroups.filter(({ kind }) => kind === 'ffdhe');

const namesFfdhe = (ids: readonly number[]): boolean => ids.some((id) => id >> 8 === 1);

/**
 * RFC 7919 section 4: a client that names finite-field groups gets one of them, or no DHE. Our own parameters then
 * only set the least size.
 */
function chooseDhParameters(
  handshake: Handshake,
  theirs: readonly number[],
  key: PrivateKey,
): DhParameters | undefined {
  const { dhParameters } = handshake.options;
  const { groups, minDhBits } = handshake.algorithms;
  if (dhParameters && !namesFfdhe(theirs)) return dhParameters;
  const listed = groups.filter(({ kind }) => kind === 'ffdhe');
  const minBits = dhParameters ? bitLength(dhParameters.p) : minDhBits;
  const ours = (listed.length > 0 ? listed : FFDHE_GROUPS).filter(({ bits }) => bits >= minBits);
  const shared = preferred(handshake, ours, theirs);
  const group = namesFfdhe(theirs) ? (shared.find(({ bits }) => bits >= key.publicKey.bits) ?? shared[0]) : ours[0];
  return group && namedDhGroup(group.name);
}

/** RFC 8422 section 5.3: the client's groups also limit the curve of our certificate. */
function curveIsListed({ publicKey: { data } }: PrivateKey, theirs: readonly number[] | undefined): boolean {
  if (data.type !== 'ec' || !theirs) return true;
  return theirs.includes(describeKey(data).tls?.group ?? -1);
}

function planFor(
  handshake: Handshake,
  { extensions }: ClientHello,
  credentials: readonly Credential[],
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
    const parameters = chooseDhParameters(handshake, groups ?? [], credential.key);
    return parameters && { suite, credential, method: 'DHE', signer, parameters };
  }
  const group = preferred(handshake, algorithms.groups, groups ?? [P256]).find(isCurve);
  return group && { suite, credential, method: 'ECDHE', signer, group };
}

export function choosePlan(handshake: Handshake, greeting: Greeting): Plan {
  const { hello, credentials, offered } = greeting;
  const suites = preferredSuites(handshake, hello);
  const chosen = chooseAmong(credentials, wishesOf(greeting), (equals) => {
    for (const suite of suites) {
      const plan = planFor(handshake, hello, equals, suite);
      if (plan) return plan;
    }
    return undefined;
  });
  if (chosen) return chosen;
  if (credentials.length === 0) throw noSigner([], handshake.channel.version!);
  const hasDhe = suites.some(({ keyExchange }) => keyExchange === 'DHE');
  if (hasDhe && namesFfdhe(offered.groups) && !chooseDhParameters(handshake, offered.groups, credentials[0]!.key)) {
    throw new TlsError('insufficient_security', "we accept none of the client's finite-field groups");
  }
  const why =
    'no cipher suite that the client shares with us suits our key, with a group and signature scheme that it has';
  throw new TlsError('handshake_failure', why);
}
