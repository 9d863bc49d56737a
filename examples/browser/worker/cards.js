// What the page shows of each kind of object: a title, a verdict, a few facts, and the whole as text.
import { certificateJson, certificateText, requestJson, requestText } from '@cipherbay/pki/text';
import { registry } from './registry.js';

function inDays(date) {
  const days = Math.round((date - Date.now()) / 86_400_000);
  return new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(days, 'day');
}

const minute = (date) => `${date.toISOString().slice(0, 16).replace('T', ' ')} UTC`;

function validity({ notBefore, notAfter }) {
  if (Date.now() < notBefore) return { good: false, text: `Not valid yet: starts ${inDays(notBefore)}` };
  if (Date.now() > notAfter) return { good: false, text: `Expired ${inDays(notAfter)}` };
  return { good: true, text: `Expires ${inDays(notAfter)}` };
}

function keyName({ type, curve, bits, algorithm }) {
  const name = (curve ?? type)?.toUpperCase() ?? algorithm;
  return bits && /^(?:rsa|dsa|dh)/.test(type) ? `${name}, ${bits} bits` : name;
}

function commonFacts({ subject, publicKey, extensions, signatureAlgorithm }) {
  const valueOf = (wanted) => extensions.find(({ name }) => name === wanted)?.value;
  return {
    Subject: subject,
    Names: valueOf('subjectAltName')
      ?.map(({ type, value }) => (typeof value === 'string' ? value : `(${type})`))
      .join(', '),
    Use: valueOf('basicConstraints')?.ca ? 'Certificate authority' : valueOf('extendedKeyUsage')?.join(', '),
    Key: keyName(publicKey),
    Signature: signatureAlgorithm,
  };
}

export function certificateCard(certificate) {
  const json = certificateJson(registry, certificate);
  return {
    title: certificate.subject.get('CN') || 'Certificate',
    verdict: validity(certificate),
    facts: {
      ...commonFacts(json),
      Issuer: json.issuer,
      From: minute(certificate.notBefore),
      Until: minute(certificate.notAfter),
      Serial: json.serialNumber,
      'SHA-256': json.fingerprints.sha256,
    },
    text: certificateText(certificate),
  };
}

async function selfSignature(request) {
  try {
    const good = await request.isSignedBy(request.publicKey(registry));
    return { good, text: good ? 'Signed by its own key' : 'Its signature is wrong' };
  } catch ({ message }) {
    return { good: false, text: `Not checked: ${message}` };
  }
}

export async function requestCard(request) {
  return {
    title: `Request for ${request.subject.get('CN') || 'a certificate'}`,
    verdict: await selfSignature(request),
    facts: commonFacts(requestJson(registry, request)),
    text: requestText(request),
  };
}

export function pkcs12Card({ integrity, identities }) {
  const good = integrity === 'verified';
  const owner = ({ name, certificate }) => name ?? certificate?.subject.toString() ?? 'unnamed';
  return {
    title: 'PKCS#12 file',
    verdict: { good, text: good ? 'Its MAC is right' : 'It has no MAC, so changes would go unnoticed' },
    facts: { 'Private keys': identities.map(owner).join('; ') || 'none' },
  };
}
