import { readObject } from '@cipherbay/core/pem';
import { readCertificates, readPkcs12, readRequest } from '@cipherbay/pki';
import { certificateCard, pkcs12Card, requestCard } from './cards.js';
import { registry } from './registry.js';

const KINDS = ['certificate', 'certificate request', 'PKCS#7 message', 'PKCS#12 file'];
const MAX_MEBIBYTES = 16;
const MAX_CARDS = 200;

function listing(certificates, before = []) {
  const { length } = certificates;
  const count = `${length} certificate${length === 1 ? '' : 's'}${length > MAX_CARDS ? `; the first ${MAX_CARDS} are shown` : ''}`;
  return {
    summary: `Found ${count}. Trust and revocation are not checked.`,
    cards: [...before, ...certificates.slice(0, MAX_CARDS).map(certificateCard)],
  };
}

export default async function inspect({ file, password }) {
  const source = file.name ?? 'The text';
  if (file.size > MAX_MEBIBYTES << 20)
    throw new Error(`${source} is over ${MAX_MEBIBYTES} MiB, too large for this page`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  switch (readObject(bytes, KINDS, { source }).kind) {
    case 'PKCS#12 file': {
      const contents = await readPkcs12(registry, bytes, { source, password });
      return listing(contents.certificates, [pkcs12Card(contents)]);
    }
    case 'certificate request':
      return { summary: 'Found a request.', cards: [await requestCard(readRequest(bytes, { source }))] };
    default:
      return listing(readCertificates(bytes, { source }));
  }
}
