import type { Flags, Invocation } from '../../../framework/command.ts';
import { always } from '../../../framework/common-flags.ts';
import { certificateForm } from '../../../io/certificates.ts';
import { proxyFlags } from '../../../io/http.ts';
import { keyForm } from '../../keys/flags.ts';
import { refusing, sharedFlags, sharedRefusals, tuning } from '../flags.ts';

const noEarlyData = { help: 'Has no effect, since early data is never accepted' };
const noBytes = { value: 'size', integer: true, help: 'Must be 0, since early data is never accepted' } as const;

export const serverFlags = {
  accept: { value: 'host:port', help: 'Where to listen; *:4433 by default, and port 0 picks a free one' },
  port: { value: 'port', integer: { max: 65_535 }, help: 'The port to listen on, at every address' },
  unlink: { help: 'Remove an old socket at the path of -unix' },
  naccept: { value: 'count', integer: { min: 1 }, help: 'End after this many connections' },
  www: { help: 'Answer an HTTP request with a page about the connection' },
  WWW: { help: 'Serve the files in the current folder over HTTP' },
  HTTP: { help: 'As -WWW, but each file holds its own HTTP headers' },
  rev: { help: 'Send each line back reversed' },
  verify: { value: 'depth', integer: true, help: 'Ask for a client certificate' },
  Verify: { value: 'depth', integer: true, help: 'Require a client certificate; see -verify_return_error' },
  no_ca_names: { help: 'Do not tell clients the names in -CAfile' },
  servername: { value: 'name', help: 'The name (SNI) for which -cert2 is used' },
  servername_fatal: { help: 'Refuse a client that asks for another name' },
  cert2: { value: 'file', help: 'The certificate for -servername; server2.pem by default' },
  key2: { value: 'file', help: 'Its key; the -cert2 file by default' },
  dcert: { value: 'file', help: 'A second certificate, with another type of key' },
  dcertform: certificateForm,
  dkey: { value: 'file', help: 'Its key; the -dcert file by default' },
  dkeyform: keyForm,
  dpass: { value: 'source', help: 'Its password, in the forms of -pass' },
  dcert_chain: { value: 'file', help: 'Its issuers' },
  dhparam: {
    value: 'file',
    help: 'Parameters for the DHE suites; else those in the -cert file, or a group of RFC 7919',
  },
  no_dhe: { help: 'Do not use the DHE suites' },
  status: { help: "Staple an OCSP response from the certificate's responder" },
  status_verbose: { help: 'As -status, and print each response' },
  status_url: { value: 'url', help: 'The responder for a certificate that names none' },
  status_timeout: { value: 'seconds', integer: { max: 86_400 }, help: 'How long to wait for it; 10 by default' },
  ...proxyFlags,
  status_file: { value: 'file', help: 'Staple this OCSP response, which is read for each client' },
  context: { value: 'text', help: 'The session id context' },
  id_prefix: { value: 'text', help: 'What session ids begin with' },
  num_tickets: { value: 'count', integer: { max: 255 }, help: 'How many tickets follow a TLS 1.3 handshake' },
  no_cache: { help: 'Keep no sessions on the server' },
  no_resume_ephemeral: { help: 'Resume no sessions, neither from the cache nor from tickets' },
  ext_cache: { help: 'Has no effect, since the cache is always a separate store' },
  http_server_binmode: always('Serve files byte for byte'),
  sendfile: tuning,
  max_early_data: noBytes,
  recv_max_early_data: noBytes,
  anti_replay: noEarlyData,
  no_anti_replay: noEarlyData,
  ...sharedFlags,
  cert: { value: 'file', help: 'Our certificate, perhaps followed by its issuers; server.pem by default' },
} as const satisfies Flags;

export const serverRefusals = {
  ...sharedRefusals,
  ...refusing({
    'anonymous cipher suites': ['nocert'],
    'stateless retries with cookies': ['stateless'],
    'encrypted client hellos (ECH)': ['ech_dir', 'ech_greaseretries', 'ech_key', 'ech_noretry_dir', 'ech_trialdecrypt'],
    'staples for more than the first certificate': ['status_all'],
  }),
};

export type Server = Invocation<typeof serverFlags>;
