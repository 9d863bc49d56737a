import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readAll } from '@cipherbay/core/bio';
import {
  decryptMessage,
  encryptMessage,
  messageText,
  readMessage,
  signMessage,
  unwrapContent,
  verifyMessage,
  wrapContent,
  writeMessage,
} from '@cipherbay/pki/cms';
import { fileSpool } from '@cipherbay/pki/node';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWith, OPENSSL, scratchFolder } from '../../../../test/support/system.ts';
import {
  codeOf,
  encoded,
  inChunks,
  party,
  recordingSink,
  ref,
  registry,
  save,
  textOf,
  trust,
  useFolder,
} from './parties.ts';

useFolder();
const ec = await party('ec');
const signing = (content, options) => signMessage(registry, content, { signers: [ec], ...options });
const mailOf = async (content, options) =>
  String(await encoded(signing(content, { detached: true, form: 'text' }), { format: 'smime', ...options }));
const check = (input, options) => verifyMessage(registry, input, { trust, ...options });
const inForm = async (content, form) =>
  textOf(await unwrapContent(registry, await wrapContent(registry, content, { type: 'data', form })));

describeWith(OPENSSL, 'mail, against OpenSSL', () => {
  const ragged = 'a \r\r\n\n  \nb\rc\t\n \r\n\nlast \r';

  it.each([
    ['', 'text'],
    ['-asciicrlf', 'ascii'],
  ])('makes text canonical as "%s" does', async (flag, form) => {
    for (const text of [ragged, `${ragged}\n\n \n`, 'a\n\n ']) {
      expect(await inForm(text, form)).toBe(String(ref('cms -data_out', ref(`cms -data_create ${flag}`, text))));
    }
  });

  it.each([
    ['-text', { form: 'text', textHeader: true }, 'a \r\nb\r\n'],
    ['-crlfeol', { form: 'text', crlf: true }, 'a \r\nb\r\n'],
    ['-binary', { form: 'binary' }, 'a \nb\n'],
    ['-binary -crlfeol', { form: 'binary', crlf: true }, 'a \nb\n'],
  ])('agrees both ways on multipart/signed with %s', async (flags, { crlf, ...options }, expected) => {
    const theirs = ref(`cms -sign -signer ec ${flags}`, 'a \nb\n');
    expect(textOf(await check(inChunks(theirs, 7), { textHeader: options.textHeader }))).toBe(expected);
    const ours = await encoded(signing('a \nb\n', { ...options, detached: true }), { crlf, format: 'smime' });
    expect(String(ref(`cms -verify -CAfile root ${flags}`, ours))).toBe(expected);
  });

  it('verifies detached ASCII text whose trailing blanks have changed (RFC 5485)', async () => {
    const signature = ref('cms -sign -signer ec -asciicrlf -outform DER', 'a\nb\n');
    expect(textOf(await check(signature, { content: 'a  \r\nb\n\n\n' }))).toBe('a\r\nb\r\n');
  });

  it.each([
    ['cms -cmsout -print', false],
    ['pkcs7 -print -noout', true],
  ])('prints a signed message as %s does', async (command, pkcs7) => {
    const message = await encoded(signing('x', { cades: true }));
    expect(await messageText(message, { pkcs7 })).toBe(String(ref(`${command} -inform DER`, message)));
  });
});

describe('reading', () => {
  it('makes text canonical wherever the chunks end', async () => {
    const text = fc.string({ unit: fc.constantFrom('a', ' ', '\r', '\n'), maxLength: 24 });
    const form = fc.constantFrom('text', 'ascii');
    await fc.assert(
      fc.asyncProperty(text, form, fc.integer({ min: 1, max: 4 }), async (sample, chosen, size) => {
        expect(await inForm(inChunks(Buffer.from(sample), size), chosen)).toBe(await inForm(sample, chosen));
      }),
    );
  });

  it('detects the format and the text encoding', async () => {
    const message = await signing('x\r\n');
    const [der, pem, mail] = [
      await encoded(message),
      String(await encoded(message, { format: 'pem' })),
      await mailOf('x\n'),
    ];
    const inputs = [
      Buffer.concat([der, Buffer.alloc(4000)]),
      inChunks(await encoded(message, { stream: true }), 1),
      der.toString('base64'),
      pem.replaceAll('CMS--', 'CERTIFICATE--'),
      `Dear all,\n\n${pem}`,
      Buffer.from(`\ufeff${pem}`, 'utf16le'),
      `\ufeff${mail}`,
      Buffer.from(`\ufeff${mail}`, 'utf16le'),
      mail.replaceAll(/\r*\n/g, '\r\n'),
      mail.replaceAll('\r', ''),
      mail.replace('Content-Type: multipart/signed; ', 'X: y\ncontent-type : Multipart/Signed (a; b);\n\t'),
    ];
    for (const input of inputs) expect(textOf(await check(input))).toBe('x\r\n');
  });

  it('refuses multipart/signed with a part too many, or cut short (RFC 1847 section 2.1)', async () => {
    const mail = await mailOf('x\n');
    const [boundary] = /^------\w+$/m.exec(mail);
    const extended = mail.replace(`${boundary}--`, `${boundary}\n\nNot signed\n${boundary}--`);
    await expect(check(extended)).rejects.toThrow('third part');
    await expect(check(mail.slice(0, -45))).rejects.toThrow('truncated');
    await expect(check('Content-Type: text/html\n\n<p>')).rejects.toThrow('not S/MIME');
    await expect(check(mail, { textHeader: true })).rejects.toThrow('text/plain');
  });

  it('refuses mail that a mail program could show with parts outside the signature', async () => {
    const [mail, pem] = [await mailOf('x\n'), String(await encoded(signing('x'), { format: 'pem' }))];
    const [boundary] = /^------\w+$/m.exec(mail);
    for (const header of ['Content-Type: text/html', 'From: ec@example.test', `From: a\nX: ${'x'.repeat(1 << 18)}`])
      await expect(check(`${header}\n\nNot signed\n${pem}`)).rejects.toThrow('not S/MIME');
    for (const [from, to] of [
      ['\n\n', '\nContent-Type: text/plain\n\n'],
      ['boundary=', 'boundary=other; boundary='],
      ['boundary=', 'boundary*0=other; boundary='],
    ])
      await expect(check(mail.replace(from, to))).rejects.toThrow('two types or boundaries');
    await expect(check(mail.replace(`${boundary}--`, `${boundary}--x\n${boundary}\n\nNot signed`))).rejects.toThrow(
      'damaged',
    );
    expect(textOf(await check(mail.trimEnd()))).toBe('x\r\n');
  });

  it('names the cause when the lines of mail end in CR alone', async () => {
    const opaque = String(await encoded(signing('x'), { format: 'smime' }));
    for (const mail of [opaque, await mailOf('x\n')]) {
      for (const lineEnd of [/\r?\n/g, /(?<!\r)\n/g])
        await expect(check(mail.replaceAll(lineEnd, '\r'))).rejects.toThrow('CR alone');
    }
  });

  it('does not rely on micalg for short content (RFC 8551 section 3.5.3.2)', async () => {
    for (const micalg of ['md5', 'unknown', '']) {
      expect(textOf(await check((await mailOf('x')).replace('sha-256', micalg)))).toBe('x');
    }
  });

  it('knows an octet stream by the file name in either header (RFC 8551 section 3.10)', async () => {
    const mail = String(await encoded(signing('x'), { format: 'smime' }));
    const bare = mail.replace(/^Content-Type:.*/m, 'Content-Type: application/octet-stream');
    expect(textOf(await check(bare))).toBe('x');
    const unnamed = bare.replace('smime.p7m', 'smime.bin');
    expect(await codeOf(check(unnamed))).toBe('ERR_WRONG_OBJECT');
    expect(textOf(await check(unnamed.replace('octet-stream', '$&; name=smime.p7m')))).toBe('x');
  });

  it('prints or refuses a damaged message', async () => {
    expect(await survivesMutation(await encoded(signing('x', { cades: true })), messageText, 100)).toBeGreaterThan(10);
  });

  it('limits nesting and the size of all but the content', async () => {
    const nested = Buffer.from(`308006092a864886f70d010701a080${'2480'.repeat(100)}`, 'hex');
    expect(await codeOf(readMessage(nested))).toBe('ERR_LIMIT');
    const message = await encoded(signing('x'.repeat(9000)));
    expect(await codeOf(readMessage(message, { maxSize: 200 }))).toBe('ERR_LIMIT');
    expect(await codeOf(readMessage(message, { maxSize: 4000 }))).toBe('accepted');
  });
});

it.each([{ Subject: 'a\nBcc: x' }, { To: 'a\r' }, { From: 'a\0' }, { To: 'a\u0085b' }, { 'Bcc: x\nTo': 'a' }])(
  'refuses the mail header %j',
  async (headers) => expect(await codeOf(mailOf('x', { headers }))).toBe('ERR_INVALID_ARGUMENT'),
);

describeWith(OPENSSL, 'content that is too long to hold', () => {
  const long = randomBytes(9 << 20);

  it('goes through a spool as DER, which leaves no file', async () => {
    const folder = scratchFolder();
    const message = await signing(inChunks(long, 100_003));
    const der = await readAll(writeMessage(registry, message, { spool: fileSpool(folder) }));
    expect([der[1], readdirSync(folder)]).toEqual([0x83, []]);
    expect(ref('cms -verify -binary -inform DER -CAfile root', der).equals(long)).toBe(true);
    expect(await codeOf(encoded(message))).toBe('ERR_INVALID_STATE');
  });

  it.each(['', '-nodetach -stream -outform PEM'])('is verified as it streams, made with "%s"', async (flags) => {
    const [mail, output] = [
      ref(`cms -sign -binary -signer ec -md sha384 -in ${save('long', long)} ${flags}`),
      recordingSink(),
    ];
    await check(inChunks(mail, 65_537), { form: 'binary', output });
    expect([output.state, output.bytes().equals(long)]).toEqual(['closed', true]);
  });

  it('streams through GCM, and the output is aborted if the tag is wrong', async () => {
    const message = await encoded(encryptMessage(registry, long, { recipients: [ec] }), { stream: true });
    expect(ref('cms -decrypt -binary -inform DER -recip ec', message).equals(long)).toBe(true);
    expect(long.equals((await decryptMessage(registry, message, ec)).content)).toBe(true);
    const output = recordingSink();
    message[5000] ^= 1;
    expect(await codeOf(decryptMessage(registry, message, { ...ec, output }))).toBe('ERR_AUTHENTICATION');
    expect(output.state).toBe('aborted');
  });
});
