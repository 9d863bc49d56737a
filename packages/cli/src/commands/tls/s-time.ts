import { nullSink, pump } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { VerifyStep } from '@cipherbay/pki';
import { connectChannel, createTlsContext, type TlsContext, type TlsSession } from '@cipherbay/ssl';
import { nameoptFlag } from '../certificates/printing.ts';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { parseAddress } from '../../io/address.ts';
import { readPassword } from '../../io/password.ts';
import { loadTrust, trustFlags } from '../../io/verification.ts';
import { bugsFlag, identityFlags, oldVersionRefusals, suiteFlags, versionFlags } from './flags.ts';
import { loadCredential } from './identity.ts';
import { DEFAULT_PORT, dial, hangUp } from './network.ts';
import { protocolOptions } from './protocol.ts';
import { showName } from './summary.ts';

const declared = {
  connect: { value: 'host:port', help: 'Where to connect; localhost:4433 by default' },
  new: { help: 'Time only full handshakes' },
  reuse: { help: 'Time only resumed handshakes' },
  time: { value: 'seconds', integer: { min: 1 }, help: 'How long each test runs; 30 by default' },
  www: { value: 'path', help: 'Fetch this page over each connection' },
  verify: { value: 'depth', integer: true, help: "Warn unless the server's chain is trusted, and no deeper than this" },
  cert: identityFlags.cert,
  key: identityFlags.key,
  pass: identityFlags.pass,
  ...trustFlags,
  CAfile: { ...trustFlags.CAfile, aliases: ['cafile'] },
  ...nameoptFlag,
  ...versionFlags,
  ...suiteFlags,
  ...bugsFlag,
} as const satisfies Flags;

type Timing = Invocation<typeof declared>;

interface Visit {
  readonly bytesRead: number;
  /** What to print for it: `r` if it resumed, as in OpenSSL. */
  readonly mark: string;
  readonly session: TlsSession | undefined;
}

function warningOnce({ flags, io }: Timing): (step: VerifyStep) => void {
  let hasWarned = false;
  return ({ certificate, failure }) => {
    if (!failure || hasWarned) return;
    hasWarned = true;
    io.warn(`verify error ${failure.number}, ${failure.message}: ${showName(certificate.subject, flags)}`);
  };
}

async function contextFor(timing: Timing): Promise<TlsContext> {
  const { flags, io, registry } = timing;
  const { cert, key, verify: maxDepth } = flags;
  const password = readPassword(io, flags.pass);
  return createTlsContext(registry, {
    ...protocolOptions(flags),
    credentials: cert === undefined ? undefined : await loadCredential(timing, { cert, key, password }),
    trust: await loadTrust(timing, flags, { exclusive: true }),
    verify: maxDepth === undefined ? undefined : { maxDepth, onVerify: warningOnce(timing) },
    unsafeAcceptUntrustedPeer: true,
    unsafeIgnoreTruncation: true,
    sessionStore: false,
  });
}

async function visit({ flags }: Timing, context: TlsContext, offered?: TlsSession): Promise<Visit> {
  const { host = 'localhost', port = DEFAULT_PORT } = parseAddress('-connect', flags.connect ?? '', 'host');
  const channel = await dial({ host, port });
  try {
    let session = offered;
    const onSession = (latest: TlsSession): void => void (session = latest);
    const tls = await connectChannel(context, channel, { host, session, onSession, unsafeSkipNameCheck: true });
    if (flags.www !== undefined) await tls.sink.write(encodeUtf8(`GET ${flags.www} HTTP/1.0\r\n\r\n`));
    const reading = pump(tls.source, nullSink());
    const bytesRead = flags.www === undefined ? 0 : await reading;
    await hangUp(tls, reading);
    tls.connection.destroy();
    return { bytesRead, session, mark: tls.info.resumed ? 'r' : tls.info.version === 'TLSv1' ? 't' : '*' };
  } finally {
    channel.socket.destroy();
  }
}

/** Connects again and again, one connection at a time. Given a session, each resumes the one before. */
async function measure(timing: Timing, context: TlsContext, session?: TlsSession): Promise<void> {
  const { flags, io } = timing;
  const [start, startUsage] = [performance.now(), process.cpuUsage()];
  const elapsed = (): number => (performance.now() - start) / 1000;
  let [count, bytes] = [0, 0];
  do {
    const result = await visit(timing, context, session);
    session &&= result.session;
    count++;
    bytes += result.bytesRead;
    io.stdout.print(result.mark);
  } while (elapsed() < (flags.time ?? 30));
  const cpu = process.cpuUsage(startUsage).user / 1e6;
  io.stdout.print(
    `\n\n${count} connections in ${cpu.toFixed(2)}s; ${(count / cpu).toFixed(2)} connections/user sec, bytes read ${bytes}\n` +
      `${count} connections in ${Math.round(elapsed())} real seconds, ${Math.floor(bytes / count)} bytes read per connection\n`,
  );
}

export default defineCommand({
  flags: declared,
  refused: oldVersionRefusals,
  async run(timing) {
    const { flags, given, io } = timing;
    if (/[\s\p{Cc}]/u.test(flags.www ?? '')) throw usageError('-www takes a path without spaces or control characters');
    const context = await contextFor(timing);
    const only = lastOf(given, ['new', 'reuse']);
    if (only !== 'reuse') {
      io.stdout.print(`Collecting connection statistics for ${flags.time ?? 30} seconds\n`);
      await measure(timing, context);
    }
    if (only === 'new') return;
    io.stdout.print('\n\nNow timing with session id reuse.\n');
    const { session } = await visit(timing, context);
    io.stdout.print('starting\n');
    await measure(timing, context, session);
  },
});
