import { Tag } from '@cipherbay/core/asn1';
import { encodeString, fitsString } from '@cipherbay/core/internal/encoding';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { readPrivateKey, keyJson } from '@cipherbay/core/keys/formats';
import { Certificate, pkcs12Text, openPkcs12, type Pkcs12Bag, type Pkcs12Contents } from '@cipherbay/pki';
import { attributeLines, describeValue, keyAttributesOf } from '@cipherbay/pki/internal';
import { certificateJson, nameText } from '@cipherbay/pki/text';
import { lastOf } from '../../../framework/command.ts';
import { costLimits, savePrivateKey } from '../../../io/keys.ts';
import { askPassword } from '../../../io/password.ts';
import { warnIfNoMac } from '../../../io/pkcs12.ts';
import { printable } from '../../../io/printable.ts';
import type { Passwords, Pkcs12Invocation } from './flags.ts';

function isWanted({ flags }: Pkcs12Invocation, { type, localKeyId }: Pkcs12Bag): boolean {
  if (type === 'key' || type === 'secret') return !flags.nokeys;
  return !flags.nocerts && !(localKeyId ? flags.cacerts : flags.clcerts);
}

/** OpenSSL writes names in Latin-1, which is kept for scripts wherever it loses nothing. */
function printLines({ flags, io }: Pkcs12Invocation, lines: readonly string[]): void {
  const output = io.output(flags.out);
  for (const line of lines) {
    const text = `${printable(line)}\n`;
    const inLatin1 = !output.isTerminal && fitsString(Tag.T61_STRING, text);
    output.print(inLatin1 ? encodeString(Tag.T61_STRING, text) : encodeUtf8(text));
  }
}

async function printBags(
  invocation: Pkcs12Invocation,
  bags: readonly Pkcs12Bag[],
  passout: Uint8Array | undefined,
): Promise<void> {
  const { flags, given, io, registry } = invocation;
  const plain = lastOf(given, ['cipher', 'noenc']) === 'noenc';
  const cipher = plain ? undefined : (flags.cipher ?? (flags.legacy ? 'des-ede3-cbc' : 'aes-256-cbc'));
  const needsPassword = cipher && bags.some(({ type }) => type === 'key');
  const password =
    passout ?? (needsPassword ? await askPassword(io, 'Enter PEM pass phrase:', { confirm: true }) : undefined);
  for (const bag of bags) {
    if (bag.type === 'crl' || bag.type === 'other') {
      io.warn(`warning: a bag that holds ${bag.type === 'crl' ? 'a CRL' : bag.oid} is left out`);
      continue;
    }
    const output = io.output(flags.out, { secret: bag.type !== 'certificate' });
    printLines(invocation, attributeLines('Bag Attributes', bag.attributes));
    if (bag.type === 'secret') {
      printLines(invocation, [describeValue(bag.der)]);
    } else if (bag.type === 'key') {
      printLines(invocation, attributeLines('Key Attributes', keyAttributesOf(bag)));
      await savePrivateKey(invocation, flags.out, await readPrivateKey(registry, bag.der), { cipher, password });
    } else {
      const certificate = new Certificate(bag.der);
      output.print(
        `subject=${nameText(certificate.subject)}\nissuer=${nameText(certificate.issuer)}\n${certificate.toPem()}`,
      );
    }
  }
}

async function asJson(invocation: Pkcs12Invocation, { integrity, mac, safes }: Pkcs12Contents): Promise<object> {
  const { registry } = invocation;
  const bagJson = async ({ type, name, localKeyId, protection, der }: Pkcs12Bag): Promise<object> => ({
    type,
    name,
    localKeyId: localKeyId && toHex(localKeyId),
    protection,
    certificate: type === 'certificate' ? certificateJson(registry, new Certificate(der)) : undefined,
    publicKey: type === 'key' ? keyJson(registry, (await readPrivateKey(registry, der)).publicKey) : undefined,
  });
  const described = safes.map(async ({ protection, bags }) => ({
    protection,
    bags: await Promise.all(bags.filter((bag) => isWanted(invocation, bag)).map(bagJson)),
  }));
  return {
    integrity,
    mac: mac && { digest: mac.digest, iterations: mac.iterations },
    safes: await Promise.all(described),
  };
}

export async function printFile(invocation: Pkcs12Invocation, passwords: Passwords): Promise<void> {
  const { flags, io, registry } = invocation;
  const source = io.nameOf(flags.in);
  const contents = await openPkcs12(registry, io.read(flags.in), {
    source,
    macPassword: flags.twopass ? await askPassword(io, 'Enter MAC Password:') : undefined,
    password: passwords.file ?? (() => askPassword(io, 'Enter Import Password:')),
    skipKeys: flags.nokeys || (flags.noout && !flags.json),
    unsafeIgnoreMac: flags.nomacver,
    ...costLimits(io),
  });
  warnIfNoMac(io, source, contents);
  if (flags.info) io.stderr.print(pkcs12Text(contents));
  const output = io.output(flags.out);
  if (flags.json) return output.printJson(await asJson(invocation, contents));
  if (flags.noout) return;
  const bags = contents.safes.flatMap((safe) => safe.bags).filter((bag) => isWanted(invocation, bag));
  return printBags(invocation, bags, passwords.other);
}
