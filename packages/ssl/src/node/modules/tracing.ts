// `keylog`, `--tls-keylog`, `enableTrace` and `--trace-tls`.

import { appendFileSync } from 'node:fs';
import type { MessageTrace } from '../../connection/info.ts';
import type { Environment } from './environment.ts';
import { nodeFlag } from './flags.ts';

let flags: { keyFile: string | undefined; trace: boolean } | undefined;

export function tracingFlags(): NonNullable<typeof flags> {
  return (flags ??= { keyFile: nodeFlag('tls-keylog') || undefined, trace: nodeFlag('trace-tls') !== undefined });
}

export function logKey(environment: Environment, path: string, line: Buffer): void {
  environment.warnOnce(
    `Using --tls-keylog makes TLS connections insecure by writing secret key material to file ${path}`,
  );
  try {
    appendFileSync(path, line, { mode: 0o600 });
  } catch (error) {
    environment.warnOnce(`Failed to write TLS keylog (this warning will not be repeated): ${String(error)}`);
  }
}

export function traceMessage({ direction, contentType, name, version = 'TLSv1', bytes }: MessageTrace): void {
  const verb = direction === 'sent' ? 'Sent' : 'Received';
  process.stderr.write(`${verb} TLS Record\n  ${version} ${contentType}: ${name}, Length=${bytes.length}\n`);
}
