// What is trusted where no `ca` is given. Only lists of PEM text are taken from node:tls.

import { readFileSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { type Certificate, readCertificates, type TrustSource, TrustStore } from '@cipherbay/pki';
import { systemTrust } from '@cipherbay/pki/node';
import { checkType, coded, contentsOf, wrongType, wrongValue } from './arguments.ts';
import { recoded, translating } from './errors.ts';
import { nodeFlag } from './flags.ts';

type List = readonly string[];

const nodeTls = (): { rootCertificates: List; getCACertificates?: (type: string) => List } =>
  process.getBuiltinModule('node:tls');

const listed = (certificates: readonly Certificate[]): List =>
  Object.freeze([...new Set(certificates.map((it) => it.toPem()))]);

/** As in Node, text that holds no certificate adds none, and so can only make fewer peers trusted. */
export function certificatesIfAny(contents: string | Uint8Array, source: string): Certificate[] {
  try {
    return readCertificates(contents, { source });
  } catch (error) {
    if (!(error instanceof CipherbayError) || Buffer.from(contents).includes('CERTIFICATE-----')) throw error;
    return [];
  }
}

function readExtra(): List {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return listed(path ? readCertificates(readFileSync(path)) : []);
  } catch {
    // Node has warned of it, and goes on without.
    return listed([]);
  }
}

function usesOpenSslStore(): boolean {
  const byDefault = (process.config as { target_defaults?: { defines?: string[] } }).target_defaults?.defines?.includes(
    'NODE_OPENSSL_CERT_STORE',
  );
  return nodeFlag('use-openssl-ca') !== undefined || (byDefault === true && nodeFlag('use-bundled-ca') === undefined);
}

export class DefaultAnchors {
  /** For the versions of Node that have no `getCACertificates`. */
  readonly #lists: Partial<Record<string, List>> = Object.create(null) as Record<string, List>;
  #chosen: List | undefined;
  #withSystemStore = usesOpenSslStore();
  #trust: { list: List; store: TrustStore } | undefined;

  list(type: unknown = 'default'): List {
    checkType('type', type, 'string');
    return (type === 'default' && this.#chosen) || this.#nodeList(type as string);
  }

  replace(given: unknown): void {
    if (!Array.isArray(given)) throw wrongType('certs', 'an instance of Array', given);
    const files = given.map((item: unknown, place) => {
      if (typeof item === 'string' || ArrayBuffer.isView(item)) return contentsOf('certs', item);
      throw wrongType(`certs[${place}]`, 'of type string or an instance of ArrayBufferView', item);
    });
    const found = translating(recoded('ERR_OSSL_PEM_ASN1_LIB'), () =>
      files.flatMap((file) => certificatesIfAny(file, 'certs')),
    );
    if (given.length > 0 && found.length === 0) {
      throw coded(new Error('No valid certificates found in the provided array'), 'ERR_CRYPTO_OPERATION_FAILED');
    }
    this.#chosen = listed(found);
  }

  /** For when the program has set Node's own list, which is then all that is trusted. */
  dropSystemStore(): void {
    [this.#withSystemStore, this.#trust] = [false, undefined];
  }

  /** The anchors as they are now. They are parsed when they are first needed, which for most servers is never. */
  snapshot(): TrustSource {
    const chosen = this.#chosen;
    return {
      findCertificates: (registry, subject) => this.#storeOf(chosen).findCertificates(registry, subject),
      findCrls: (registry, issuer) => this.#storeOf(chosen).findCrls(registry, issuer),
    };
  }

  #storeOf(chosen: List | undefined): TrustStore {
    const list = chosen ?? this.#nodeList('default');
    if (this.#trust?.list !== list) {
      const certificates = list.length > 0 ? readCertificates(list.join('\n')) : [];
      this.#trust = {
        list,
        store: new TrustStore(!chosen && this.#withSystemStore ? [...certificates, systemTrust()] : certificates),
      };
    }
    return this.#trust.store;
  }

  #nodeList(type: string): List {
    return nodeTls().getCACertificates?.(type) ?? (this.#lists[type] ??= this.#read(type));
  }

  #read(type: unknown): List {
    if (type === 'bundled') return nodeTls().rootCertificates;
    if (type === 'extra') return readExtra();
    if (type === 'system') return listed(systemTrust().certificates);
    if (type !== 'default') throw wrongValue('type', 'is invalid', type);
    return Object.freeze([...(usesOpenSslStore() ? [] : this.list('bundled')), ...this.list('extra')]);
  }
}
