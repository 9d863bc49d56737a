import { deleteObjects, importObjects, type ObjectsToImport } from '@cipherbay/core/keys';
import { decodeText } from '@cipherbay/core/pem';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { keyUri, orPrompt } from '../../io/keys.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { type Entry, entryOf } from './entry.ts';
import { readFileEntries } from './file-store.ts';
import { type Listing, listStore } from './listing.ts';
import { printJson, printListing } from './print.ts';
import { searchFlags, searchOf } from './search.ts';

const declared = {
  ...searchFlags,
  r: { help: 'Descend into folders and tokens' },
  ...passinFlag,
  import: { value: 'file', help: "Store the file's key and certificates under the URI's name" },
  passout: { value: 'source', help: "With -import, the token's PIN, where -passin is the file's password" },
  delete: { help: 'Delete the object that the URI names, for good' },
  out: { value: 'file', help: 'Output file; standard output by default' },
  text: { help: 'Print each object as text' },
  noout: { help: 'Print no PEM' },
  ...jsonFlag,
} as const satisfies Flags;

type StoreInvocation = Invocation<typeof declared>;

function contentsOf(entries: readonly Entry[], source: string): ObjectsToImport {
  const keys = entries.flatMap(({ privateKey }) => privateKey ?? []);
  const publicKeys = entries.flatMap(({ kind, publicKey }) => (kind === 'public key' && publicKey ? publicKey : []));
  if (keys.length > 1 || publicKeys.length > 1) throw usageError(`${source} holds several keys; import one at a time`);
  const certificates = entries.flatMap(({ certificate }) => certificate?.der ?? []);
  return { privateKey: keys[0], publicKey: publicKeys[0], certificates };
}

async function importFile(invocation: StoreInvocation, uri: string, path: string): Promise<Entry[]> {
  const { registry, io, flags } = invocation;
  const [passin, passout] = [readPassword(io, flags.passin), readPassword(io, flags.passout)];
  const file = { bytes: io.read(path), source: io.nameOf(path) };
  // With -certs an encrypted key is passed over, and nothing asks for its password.
  let locked = decodeText(file.bytes).includes('ENCRYPTED');
  const password = async (purpose: string): Promise<Uint8Array | string> => {
    locked = true;
    const source = orPrompt(io, passin);
    return typeof source === 'function' ? source(purpose) : source;
  };
  const search = searchOf(registry, flags);
  const entries = (await readFileEntries(invocation, file, search.kinds, password)).filter(search.accepts);
  // A file's password must not be tried on the token, where that would cost a try.
  const pin = orPrompt(io, passout ?? (locked ? undefined : passin), 'PIN');
  const made = await importObjects(registry, uri, contentsOf(entries, file.source), { pin });
  return made.map((object) => entryOf(registry, object));
}

async function deleteNamed({ registry, io, flags }: StoreInvocation, uri: string): Promise<Entry[]> {
  const search = searchOf(registry, flags);
  if (search.hasCriteria) throw usageError('-delete takes the name from the URI alone');
  const pin = orPrompt(io, readPassword(io, flags.passin), 'PIN');
  const deleted = await deleteObjects(registry, uri, { pin, kinds: search.storedKinds });
  return deleted.map((object) => entryOf(registry, object));
}

async function change(invocation: StoreInvocation, target: string): Promise<Listing> {
  const { flags } = invocation;
  const uri = keyUri(invocation, target);
  if (!uri) throw usageError('-import and -delete need the URI of an object on a token');
  if (flags.import === undefined) return { entries: await deleteNamed(invocation, uri), verb: 'deleted' };
  if (flags.delete) throw usageError('give either -import or -delete');
  return { entries: await importFile(invocation, uri, flags.import), verb: 'imported' };
}

export default defineCommand({
  flags: declared,
  refused: { skeys: 'opaque symmetric keys' },
  operands: { usage: 'uri', min: 1, max: 1 },
  async run(invocation) {
    const { flags, io, registry } = invocation;
    const target = invocation.operands[0]!;
    if (flags.passout !== undefined && flags.import === undefined) throw usageError('-passout needs -import');
    // The output is opened first, so that a bad path is found before the token is changed.
    const output = io.output(flags.out);
    const changes = flags.delete || flags.import !== undefined;
    const listing = changes
      ? await change(invocation, target)
      : await listStore(invocation, target, {
          search: searchOf(registry, flags),
          password: readPassword(io, flags.passin),
          recursive: flags.r,
        });
    if (flags.json) printJson(invocation, output, listing);
    else await printListing(invocation, output, listing, { text: flags.text, pem: !flags.noout && !changes });
    return listing.incomplete ? 1 : 0;
  },
});
