import type { Registry } from '@cipherbay/core';
import type { TlsVersion } from '../../protocol/versions.ts';
import type { PeerCertificate } from '../stream/peer-certificate.ts';
import { DefaultAnchors } from './default-anchors.ts';
import { KeyStores } from './key-stores.ts';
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
  readonly stores: KeyStores;
  /** The options that Node's own contexts were made from, where a hook has seen them. */
  readonly nodeContexts = new WeakMap<object, () => object>();
  readonly #warned = new Set<string>();

  constructor(registry: Registry, settings: Settings) {
    this.registry = registry;
    this.settings = settings;
    this.stores = new KeyStores(registry);
  }

  warnOnce(message: string, options?: { type: string; code: string }): void {
    if (!this.#warned.has(message)) process.emitWarning(message, options);
    this.#warned.add(message);
  }
}
