import { fromReadableStream, readAll } from '@cipherbay/core/bio';
import { messageOf } from '@cipherbay/core/internal';
import { type Certificate, type Crl, readCrls } from '@cipherbay/pki';
import type { Io } from './io.ts';

const TIMEOUT_MS = 60_000;
const MAX_LENGTH = 2 ** 28;
const MAX_ADDRESSES = 4;

function crlAddresses({ extensions }: Certificate): string[] {
  const names = (extensions.get('crlDistributionPoints') ?? []).flatMap(({ name }) =>
    name?.type === 'fullName' ? name.value : [],
  );
  return names
    .flatMap(({ type, value }) => (type === 'uri' && /^http:\/\//i.test(value) ? [value] : []))
    .slice(0, MAX_ADDRESSES);
}

async function download(url: string): Promise<Crl[]> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok || !response.body) throw new Error(`HTTP status ${response.status}`);
  return readCrls(await readAll(fromReadableStream(response.body), { maxSize: MAX_LENGTH }), { source: url });
}

/** The `fetchCrls` of `-crl_download`. Each address is asked once, and a failure is a warning. */
export function crlDownloader(io: Io): (certificate: Certificate) => Promise<Crl[]> {
  const asked = new Map<string, Promise<Crl[]>>();
  function crlsAt(url: string): Promise<Crl[]> {
    const warn = (error: unknown): Crl[] => {
      io.warn(`cannot download a CRL from ${url}: ${messageOf((error as Error).cause ?? error)}`);
      return [];
    };
    if (!asked.has(url)) asked.set(url, download(url).catch(warn));
    return asked.get(url)!;
  }
  return async (certificate) => (await Promise.all(crlAddresses(certificate).map(crlsAt))).flat();
}
