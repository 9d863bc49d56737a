import type { Awaitable, Registry } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import type { Certificate } from '@cipherbay/pki';
import type { CaAddresses, CaState, CertificateAuthority } from '@cipherbay/pki/ca';
import type { AllowList } from '../validation/allow-list.ts';
import type { AcmeNetwork } from '../validation/network.ts';
import type { Validator } from '../validation/validator.ts';
import type { Background } from './background.ts';
import type { Records } from './records.ts';

export interface AcmeServerOptions {
  /** Give it `refuseCompromisedKeys`, and random serial numbers. */
  readonly authority: CertificateAuthority;
  /** The CA's certificate, and those above it. */
  readonly chain: readonly Certificate[];
  /** Where accounts and orders are kept. All servers of one CA share it. */
  readonly state: CaState;
  /** The names that may be certified: `a.example`, `*.example` for all below it, and ranges such as `192.0.2.0/24`. */
  readonly allow: readonly string[];
  readonly network: AcmeNetwork;
  /** The lifetime of a certificate, and the most that an order may ask for. 90 by default. */
  readonly days?: number;
  /** The URL that `/acme/directory` follows, for a server behind a proxy. By default it is each request's origin. */
  readonly url?: string;
  /** Put into each certificate, in place of those of the CA's profile. */
  readonly addresses?: CaAddresses;
  /** The MAC key with an id. With this, an account counts only while it is bound to one (RFC 8555 section 7.3.4). */
  readonly externalAccounts?: (id: string) => Awaitable<Uint8Array | undefined>;
  /** The URL of terms that each new account must agree to. */
  readonly termsOfService?: string;
  /** Where http-01 and tls-alpn-01 connect, for tests: 80 and 443 by default. */
  readonly http01Port?: number;
  readonly tlsAlpn01Port?: number;
  /** Milliseconds for one validation; 10,000 by default. */
  readonly validationTimeout?: number;
  /** Given a line of printable ASCII for each issuance, revocation, refusal and fault. */
  readonly log?: (line: string) => void;
}

/** What every part of one server works with. */
export interface Context {
  readonly registry: Registry;
  readonly options: AcmeServerOptions;
  readonly records: Records;
  readonly allowed: AllowList;
  readonly validator: Validator;
  readonly background: Background;
  /** Of a certificate, in milliseconds. */
  readonly lifetime: number;
  readonly validationTimeout: number;
  readonly log: (line: string) => void;
}

export const newId = ({ registry }: Context): string => toHex(registry.randomBytes(16));

/** What a resource answers. The body is JSON unless it is text. */
export interface Reply {
  readonly status?: number;
  readonly body?: object | string;
  readonly headers?: readonly (readonly [name: string, value: string])[];
}
