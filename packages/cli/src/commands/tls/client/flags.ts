import { startTlsProtocols } from '@cipherbay/ssl/starttls';
import type { Flags, Invocation } from '../../../framework/command.ts';
import { always, jsonFlag } from '../../../framework/common-flags.ts';
import { passinFlag } from '../../../io/password.ts';
import { refusing, sharedFlags, sharedRefusals } from '../flags.ts';

export const clientFlags = {
  connect: { value: 'host:port', help: 'Where to connect; localhost:4433 by default' },
  host: { value: 'host', help: 'The host of -connect' },
  port: { value: 'port', integer: { min: 1, max: 65_535 }, help: 'The port of -connect' },
  bind: { value: 'host:port', help: 'The local address to connect from' },
  proxy: { value: 'host:port', help: 'Connect through this HTTP proxy' },
  proxy_user: { value: 'name', help: "The user for the proxy's basic authentication" },
  proxy_pass: { ...passinFlag.passin, help: "That user's password, in the forms of -pass" },
  servername: { value: 'name', help: 'The name to ask for (SNI); the host of -connect by default' },
  noservername: { help: 'Ask for no name' },
  starttls: { value: 'protocol', choices: startTlsProtocols, help: 'Begin in this protocol, and upgrade it to TLS' },
  name: { value: 'host', aliases: ['xmpphost'], help: 'Our name in SMTP and LMTP, or the domain in XMPP' },
  verify: { value: 'depth', integer: true, help: "The most intermediate CAs in the server's path" },
  requestCAfile: { value: 'file', help: 'Tell the server the names of these CAs' },
  showcerts: { help: 'Print every certificate that the server sends' },
  status: { help: 'Ask for a stapled OCSP response, and print it' },
  ocsp_check_leaf: { help: "Require the status of the server's certificate, from its staple or a CRL" },
  ocsp_check_all: { help: 'As -ocsp_check_leaf, and require a CRL for each intermediate CA' },
  prexit: { help: 'Print the summary again at the end' },
  ...jsonFlag,
  sess_in: { value: 'file', help: 'Resume this session' },
  sess_out: { value: 'file', help: 'Write the session to this file' },
  reconnect: { help: 'Connect five more times, resuming the session' },
  nocommands: { help: 'Take no command letters from standard input' },
  'no-interactive': { help: 'Read nothing from standard input, and close after the handshake' },
  pause: { help: 'Wait a second before each read and write' },
  maxfraglen: { value: 'size', choices: ['512', '1024', '2048', '4096'], help: 'Ask for records no longer than this' },
  fallback_scsv: { help: 'Say that this is a retry with an older version' },
  enable_pha: { help: 'Let a TLS 1.3 server ask for our certificate after the handshake' },
  noct: always('Do not ask for certificate transparency'),
  ...sharedFlags,
} as const satisfies Flags;

export const clientRefusals = {
  ...sharedRefusals,
  ...refusing({
    'certificate transparency (CT) logs': ['ct', 'ctlogfile'],
    QUIC: ['quic'],
    'the advanced command mode': ['adv'],
    'encrypted client hellos (ECH)': [
      'config_list',
      'grease',
      'grease_suite',
      'grease_type',
      'ignore_cid',
      'no_outer_sni',
      'outer_alpn',
      'outer_sni',
      'select',
    ].map((name) => `ech_${name}`),
    DANE: ['dane_tlsa_domain', 'dane_tlsa_rrdata', 'dane_ee_no_namechecks'],
    'engines that pick a certificate; give -cert and -key a pkcs11: URI': ['ssl_client_engine'],
  }),
};

export type Client = Invocation<typeof clientFlags>;
