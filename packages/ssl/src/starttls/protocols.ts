// How each protocol asks to go on in TLS. Each step returns once the server has agreed, and throws if it has not.

import { CipherbayError } from '@cipherbay/core';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { bytesToBigInt, concatBytes, encodeUtf8, equalBytes } from '@cipherbay/core/bytes';
import type { Dialogue } from './dialogue.ts';

export interface Names {
  /** Ours in SMTP and LMTP, and the server's domain in XMPP. */
  readonly name: string | undefined;
  warn(message: string): void;
}

/** It may return the server's last words before the upgrade, for the user to see. */
export type Upgrade = (server: Dialogue, names: Names) => Promise<string | void>;

const LINE = /\n/;
/** The last line of a reply has a space after its code, where the others have a hyphen (RFC 5321 section 4.2.1). */
const NUMBERED = /^\d{3}(?: .*)?\r?\n/m;

function refusal(reply: string): CipherbayError {
  const words = reply.trim().split('\n').at(-1)!.slice(0, 200);
  return new CipherbayError('ERR_TLS_NEGOTIATION', `the server declined to start TLS: ${words}`);
}

/** Reads a reply, whose last line must be of the kind wanted. */
async function expect(server: Dialogue, end: RegExp, wanted: RegExp): Promise<string> {
  const reply = await server.until(end);
  const last = reply.trimEnd().split('\n').at(-1)!;
  if (!wanted.test(last)) throw refusal(last);
  return reply;
}

async function ask(server: Dialogue, command: string, end: RegExp, wanted: RegExp): Promise<string> {
  await server.say(encodeUtf8(`${command}\r\n`));
  return expect(server, end, wanted);
}

function checkOffer(offer: string, names: Names): void {
  if (!/starttls/i.test(offer)) names.warn('the server does not offer STARTTLS; trying anyway');
}

/** RFC 3207. */
const mail =
  (hello: string): Upgrade =>
  async (server, names) => {
    await expect(server, NUMBERED, /^220/);
    const offer = await ask(server, `${hello} ${names.name ?? 'mail.example.com'}`, NUMBERED, /^/);
    checkOffer(offer, names);
    await ask(server, 'STARTTLS', NUMBERED, /^220/);
    return offer.trimEnd().split('\n').at(-1);
  };

/** RFC 6120 section 5.4. */
const xmpp =
  (kind: string): Upgrade =>
  async (server, { name }) => {
    if (name === undefined) throw new CipherbayError('ERR_INVALID_ARGUMENT', "XMPP needs name: the server's domain");
    const to = name.replaceAll(/[&<>']/g, (character) => `&#${character.charCodeAt(0)};`);
    await server.say(
      encodeUtf8(
        `<stream:stream xmlns:stream='http://etherx.jabber.org/streams' xmlns='jabber:${kind}' to='${to}' version='1.0'>`,
      ),
    );
    const offer = await server.until(/<\/stream:(?:features|stream)>|<stream:features\s*\/>/);
    if (!offer.includes('<starttls')) throw refusal('it does not offer to');
    await server.say("<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>");
    const reply = await server.until(/<(?:proceed|failure)[^<>]*(?:\/>|>\s*<\/\w+>)/);
    if (!reply.includes('<proceed')) throw refusal(reply);
  };

/** RFC 4511 section 4.14. */
async function ldap(server: Dialogue): Promise<void> {
  const name = encodeUtf8('1.3.6.1.4.1.1466.20037');
  const extendedRequest = Uint8Array.of(0x77, name.length + 2, 0x80, name.length, ...name);
  await server.say(der.sequence(der.integer(1n), extendedRequest));
  const header = await server.bytes(2);
  const more = await server.bytes(header[1]! < 0x80 ? 0 : Math.min(header[1]! - 0x80, 4));
  const body = await server.bytes(more.length > 0 ? Number(bytesToBigInt(more)) : header[1]!);
  const [, response] = parseAsn1(concatBytes([header, more, body]), { name: 'the LDAP reply' });
  const succeeded = response?.bytes[0] === 0x78 && equalBytes(response.content.subarray(0, 3), Uint8Array.of(10, 1, 0));
  if (!succeeded) throw refusal('its LDAP result is not success');
}

const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((value, byte) => 256 * value + byte, 0);

async function mysql(server: Dialogue): Promise<void> {
  const [PROTOCOL, CLIENT_SSL] = [10, 0x800];
  const greeting = await server.bytes(littleEndian((await server.bytes(4)).subarray(0, 3)));
  // After the server's version come a thread id, eight bytes of challenge and a filler.
  const at = greeting.indexOf(0, 1) + 14;
  const offers = greeting[0] === PROTOCOL && littleEndian(greeting.subarray(at, at + 2)) & CLIENT_SSL;
  if (!offers) throw refusal('it does not offer to');
  const request = new Uint8Array(36);
  // The header, the capabilities, the largest packet and the character set.
  request.set([32, 0, 0, 1, 0x85, 0xae, 0x7f, 0, 0, 0, 0, 1, 0x21]);
  await server.say(request);
}

export const upgrades = {
  smtp: mail('EHLO'),
  lmtp: mail('LHLO'),
  /** RFC 2595 section 4. */
  async pop3(server) {
    const greeting = await expect(server, LINE, /^\+OK/);
    await ask(server, 'STLS', LINE, /^\+OK/);
    return greeting;
  },
  /** RFC 2595 section 3. */
  async imap(server, names) {
    const tagged = /^\. .*\r?\n/m;
    await expect(server, LINE, /^\* OK/i);
    const offer = await ask(server, '. CAPABILITY', tagged, /^/);
    checkOffer(offer, names);
    await ask(server, '. STARTTLS', tagged, /^\. OK/i);
    return offer.trimEnd().split('\n').at(-1);
  },
  /** RFC 4217 section 4. */
  async ftp(server) {
    const greeting = await expect(server, NUMBERED, /^220/);
    await ask(server, 'AUTH TLS', NUMBERED, /^234/);
    return greeting.trimEnd().split('\n').at(-1);
  },
  /** RFC 4642. */
  async nntp(server, names) {
    await expect(server, LINE, /^20[01]/);
    if ((await ask(server, 'CAPABILITIES', LINE, /^/)).startsWith('101'))
      checkOffer(await server.until(/^\.\r?\n/m), names);
    await ask(server, 'STARTTLS', LINE, /^382/);
  },
  /** RFC 5804 section 2.2. */
  async sieve(server, names) {
    const end = /^(?:OK|NO|BYE)\b.*\r?\n/im;
    checkOffer(await expect(server, end, /^OK/i), names);
    await ask(server, 'STARTTLS', end, /^OK/i);
  },
  async irc(server) {
    await ask(server, 'STARTTLS', /^\S+ (?:670|691|421|451) .*\r?\n/m, /^\S+ 670 /);
  },
  /** IAC DO START_TLS; then WILL, and FOLLOWS from each side. */
  async telnet(server) {
    const follows = Uint8Array.of(255, 250, 46, 1, 255, 240);
    if (!equalBytes(await server.bytes(3), Uint8Array.of(255, 253, 46))) throw refusal('it does not offer to');
    await server.say(Uint8Array.of(255, 251, 46, ...follows));
    if (!equalBytes(await server.bytes(follows.length), follows)) throw refusal('it did not confirm');
  },
  async postgres(server) {
    await server.say(Uint8Array.of(0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f));
    if (!equalBytes(await server.bytes(1), encodeUtf8('S'))) throw refusal('it does not offer to');
  },
  xmpp: xmpp('client'),
  'xmpp-server': xmpp('server'),
  ldap,
  mysql,
} satisfies Record<string, Upgrade>;
