import type { Registry } from '@cipherbay/core';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { TlsVersion } from '../../protocol/versions.ts';
import type { PeerCertificate } from '../stream/peer-certificate.ts';
import { DefaultAnchors } from './default-anchors.ts';
import type { ContextOptions } from './secure-context.ts';

export type IdentityCheck = (host: string, certificate: Partial<PeerCertificate>) => Error | undefined;

/** The members of `tls` that programs assign to, and so are read at each use. */
export interface Settings {
  DEFAULT_CIPHERS: string;
  DEFAULT_ECDH_CURVE: string;
  DEFAULT_MIN_VERSION: TlsVersion;
  DEFAULT_MAX_VERSION: TlsVersion;
  CLIENT_RENEG_LIMIT: number;
  CLIENT_RENEG_WINDOW: number;
  checkServerIdentity: IdentityCheck;
  createSecureContext(options?: ContextOptions): object;
}

/** What one set of modules shares. */
export class Environment {
  readonly registry: Registry;
  readonly settings: Settings;
  readonly anchors = new DefaultAnchors();
  /** The keys that were loaded by URI. A pool would otherwise log in to the token for each connection. */
  readonly heldKeys = new Map<string, Promise<PrivateKey>>();
  /** The options that Node's own contexts were made from, where a hook has seen them. */
  readonly nodeContexts = new WeakMap<object, () => object>();
  /** Awaited before a URI is opened. */
  prepare: ((uri: string) => Promise<unknown>) | undefined;
  readonly #warned = new Set<string>();

  constructor(registry: Registry, settings: Settings) {
    this.registry = registry;
    this.settings = settings;
  }

  warnOnce(message: string, options?: { type: string; code: string }): void {
    if (!this.#warned.has(message)) process.emitWarning(message, options);
    this.#warned.add(message);
  }
}
