import { messageOf } from '@cipherbay/core/internal';
import { type Certificate, type Crl, readCrls } from '@cipherbay/pki';
import { download, fetchTransport } from '@cipherbay/pki/internal';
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

async function downloadCrls(url: string): Promise<Crl[]> {
  const bytes = await download(url, {
    timeout: TIMEOUT_MS,
    maxSize: MAX_LENGTH,
    transport: fetchTransport('follow'),
  });
  return readCrls(bytes, { source: url });
}

/** The `fetchCrls` of `-crl_download`. Each address is asked once, and a failure is a warning. */
export function crlDownloader(io: Io): (certificate: Certificate) => Promise<Crl[]> {
  const asked = new Map<string, Promise<Crl[]>>();
  function crlsAt(url: string): Promise<Crl[]> {
    const warn = (error: unknown): Crl[] => {
      io.warn(`cannot download a CRL from ${url}: ${messageOf(error)}`);
      return [];
    };
    if (!asked.has(url)) asked.set(url, downloadCrls(url).catch(warn));
    return asked.get(url)!;
  }
  return async (certificate) => (await Promise.all(crlAddresses(certificate).map(crlsAt))).flat();
}
