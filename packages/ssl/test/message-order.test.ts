import { describe, expect, it } from 'vitest';
import { MemorySessionStore } from '@cipherbay/ssl';
import { alice, identity, site, trust } from './support/identities.ts';
import { connected, LEGACY } from './support/memory.ts';
import { against, faithful } from './support/scripted-peer.ts';

const mutual = { client: { credentials: alice }, server: { trust, clientAuth: 'require' } };
const stapled = { credentials: { ...site, ocspResponse: Uint8Array.of(1) } };
const old = { maxVersion: 'TLSv1.2' };
const transport = { ...LEGACY, maxVersion: 'TLSv1', ciphers: 'AES128-SHA', credentials: await identity('rsa') };

/** Each flow, with the messages that each side sends in it. A comma ends a flight. */
const FLOWS = {
  'TLS 1.3 with client authentication': {
    ...mutual,
    fromClient: 'ClientHello, Certificate CertificateVerify Finished',
    fromServer: 'ServerHello EncryptedExtensions CertificateRequest Certificate CertificateVerify Finished',
  },
  'TLS 1.3 with a retry': {
    server: { groups: ['P-256'] },
    fromClient: 'ClientHello, ClientHello, Finished',
    fromServer: 'ServerHello, ServerHello EncryptedExtensions Certificate CertificateVerify Finished',
  },
  'TLS 1.3 resumed': {
    resumed: true,
    fromClient: 'ClientHello, Finished',
    fromServer: 'ServerHello EncryptedExtensions Finished',
  },
  'TLS 1.2 with client authentication and a staple': {
    client: { ...mutual.client, ...old, requestOcsp: true, verify: { revocation: 'none' } },
    server: { ...mutual.server, ...stapled },
    fromClient: 'ClientHello, Certificate ClientKeyExchange CertificateVerify ChangeCipherSpec Finished',
    fromServer:
      'ServerHello Certificate CertificateStatus ServerKeyExchange CertificateRequest ServerHelloDone, NewSessionTicket ChangeCipherSpec Finished',
  },
  'TLS 1.2 resumed': {
    resumed: true,
    client: old,
    fromClient: 'ClientHello, ChangeCipherSpec Finished',
    fromServer: 'ServerHello ChangeCipherSpec Finished',
  },
  'TLS 1.0 with RSA key transport': {
    client: { ...transport, credentials: undefined, tickets: false },
    server: transport,
    fromClient: 'ClientHello, ClientKeyExchange ChangeCipherSpec Finished',
    fromServer: 'ServerHello Certificate ServerHelloDone, ChangeCipherSpec Finished',
  },
};

async function run({ client, server, resumed }, honest, script) {
  if (resumed) {
    [client, server] = [client, server].map((options) => ({ ...options, sessionStore: new MemorySessionStore() }));
    await connected(client, server);
  }
  return against({ honest, client, server, script });
}

const skip = (place) => (step) => step.index === place || step.send();

const repeat = (place) => (step) => {
  step.send();
  if (step.index === place) step.send();
};

function swap(place) {
  let held;
  return (step) => {
    if (step.index === place) return void (held = step);
    step.send();
    if (step.index === place + 1) held.send();
  };
}

const dataBefore = (place) => (step) => {
  if (step.index === place) step.channel.writer.write(23, Buffer.from('early'));
  step.send();
};

const FAULTS = { skips: skip, repeats: repeat, 'swaps with the next': swap, 'sends data before': dataBefore };

/** A peer may leave these out. */
const OPTIONAL = ['CertificateRequest', 'CertificateStatus'];

/** Every fault gets unexpected_message, unless the peer stops short of making it, or it makes another flow. */
function expectedOutcome(fault, name, endsFlight) {
  if (endsFlight && (fault === 'skips' || fault.startsWith('swaps'))) return 'waiting';
  return fault === 'skips' && OPTIONAL.includes(name) ? 'no fault' : 'unexpected_message';
}

describe.each(Object.entries(FLOWS))('%s', (_, flow) => {
  describe.each([
    ['client', 'server', flow.fromServer],
    ['server', 'client', flow.fromClient],
  ])('the %s', (honest, peer, flights) => {
    const names = flights.split(/,? /);
    const endsFlight = `${flights},`.split(' ').map((word) => word.endsWith(','));

    it(`completes with a faithful ${peer}`, async () => {
      const { outcome, steps, data } = await run(flow, honest, faithful);
      expect({ outcome, steps, data }).toEqual({ outcome: 'open', steps: names, data: 'late' });
    });

    it.each(Object.keys(FAULTS))(`takes nothing from a ${peer} that %s any one message`, async (fault) => {
      for (const [place, name] of names.entries()) {
        const expected = expectedOutcome(fault, name, endsFlight[place]);
        if (expected === 'no fault') continue;
        const { outcome, data } = await run(flow, honest, FAULTS[fault](place));
        expect({ name, outcome, data }).toEqual({ name, outcome: expected, data: '' });
      }
    });
  });
});
