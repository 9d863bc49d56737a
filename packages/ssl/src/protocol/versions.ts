import { CipherbayError } from '@cipherbay/core';

export const TLS10 = 0x0301;
export const TLS11 = 0x0302;
export const TLS12 = 0x0303;
export const TLS13 = 0x0304;

/** The protocol versions, under the names that OpenSSL and Node use. */
export const versionNumbers = { TLSv1: TLS10, 'TLSv1.1': TLS11, 'TLSv1.2': TLS12, 'TLSv1.3': TLS13 } as const;

export type TlsVersion = keyof typeof versionNumbers;

const names = /* @__PURE__ */ Object.keys(versionNumbers) as TlsVersion[];

export function versionName(version: number): TlsVersion | undefined {
  return names[version - TLS10];
}

/** For messages about what a peer asked for, which may be anything. */
export function describeVersion(version: number): string {
  return versionName(version) ?? (version === 0x0300 ? 'SSLv3' : `version 0x${version.toString(16)}`);
}

export function parseVersion(name: string): number {
  if (Object.hasOwn(versionNumbers, name)) return versionNumbers[name as TlsVersion];
  if (/^SSLv[23]$/i.test(name)) {
    throw new CipherbayError('ERR_UNSUPPORTED', `${name} is broken and is not supported (RFC 6176, RFC 7568)`);
  }
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown TLS version "${name}"; use ${names.join(', ')}`);
}
