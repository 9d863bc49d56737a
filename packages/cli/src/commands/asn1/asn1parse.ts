import { CipherbayError } from '@cipherbay/core';
import { contentsAt, generateAsn1, type OidTable, asn1NodeJson, walkAsn1 } from '@cipherbay/core/asn1';
import { decodePem, decodeText } from '@cipherbay/core/pem';
import { kindOf, unwrapInput } from '@cipherbay/core/internal/encoding';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { inFlag, jsonFlag } from '../../framework/common-flags.ts';
import { printAsn1 } from '../../io/asn1.ts';
import { loadConfig } from '../../io/config.ts';
import { commonOids } from '../../io/oids.ts';

const declared = {
  ...inFlag,
  inform: { value: 'format', choices: ['PEM', 'DER', 'B64'], help: 'Input format, which is detected without this' },
  out: { value: 'file', help: 'Write the DER that is parsed to this file' },
  noout: { help: 'Do not print the structure' },
  offset: { value: 'n', integer: true, help: 'Start at this offset' },
  length: { value: 'n', integer: true, help: 'Parse this many bytes' },
  strparse: { value: 'offset', integer: true, repeat: true, help: 'Parse the contents of the element at this offset' },
  i: { help: 'Indent by depth' },
  dump: { help: 'Dump contents that have no other form' },
  dlimit: { value: 'n', integer: true, help: 'Like -dump, for this many bytes of each' },
  oid: { value: 'file', help: 'More names for object identifiers: an OID, a short name and a long name on each line' },
  genstr: { value: 'text', help: 'Generate the data from this description, such as UTF8:hello' },
  genconf: { value: 'file', help: 'Generate the data from this config file, starting at its asn1 value' },
  strictpem: { help: 'Take nothing but a PEM block' },
  item: { value: 'name', help: 'Print the fields of this structure by name: X509, X509_CRL, X509_REQ, PKCS7...' },
  ...jsonFlag,
} as const satisfies Flags;

function inputOf({ flags, io }: Invocation<typeof declared>, oids: OidTable): Uint8Array {
  const config = flags.genconf === undefined ? undefined : loadConfig(io, flags.genconf);
  const description = flags.genstr ?? config?.require('default', 'asn1');
  if (description !== undefined) return generateAsn1(description, { config, oids });
  const bytes = io.read(flags.in);
  const data = flags.strictpem
    ? decodePem(bytes)[0]?.der
    : flags.inform === 'DER' && !kindOf(bytes)
      ? bytes
      : unwrapInput(bytes);
  if (data?.length) return data;
  throw new CipherbayError('ERR_MALFORMED', `${io.nameOf(flags.in)} ${data ? 'is empty' : 'has no PEM block'}`);
}

export default defineCommand({
  flags: declared,
  async run(invocation) {
    const { flags, given, io } = invocation;
    const { offset = 0, length } = flags;
    const oids = flags.oid === undefined ? commonOids(io) : commonOids(io).withFile(decodeText(io.read(flags.oid)));
    const whole = flags.strparse.reduce(contentsAt, inputOf(invocation, oids));
    if (offset >= whole.length)
      throw usageError(`offset ${offset} is out of range: the data has ${whole.length} bytes`);
    const data = whole.subarray(offset, length ? offset + length : undefined);
    if (flags.out !== undefined) io.output(flags.out, { secret: kindOf(data) === 'private key' }).print(data);
    if (flags.json) return io.stdout.printJson(Array.from(walkAsn1(data), (node) => asn1NodeJson(node, { oids })));
    if (flags.noout) return;
    if (flags.item !== undefined) return (await import('./item.ts')).printItem(io.stdout, data, flags.item);
    const dump = lastOf(given, ['dump', 'dlimit']) === 'dump' ? Infinity : flags.dlimit;
    printAsn1(io.stdout, data, { indent: flags.i, dump, oids });
  },
});
