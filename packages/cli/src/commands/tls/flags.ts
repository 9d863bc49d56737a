// The flags that s_client and s_server share.

import { nameoptFlag } from '../certificates/printing.ts';
import type { Flag, Flags } from '../../framework/command.ts';
import { always } from '../../framework/common-flags.ts';
import { certificateForm } from '../../io/certificates.ts';
import { passinFlag } from '../../io/password.ts';
import { trustFlags, verificationFlags } from '../../io/verification.ts';
import { keyForm } from '../keys/flags.ts';

export const tuning = { help: "Has no effect: it tunes OpenSSL's own input and output" } as const satisfies Flag;
const tuningSize = { ...tuning, value: 'size', integer: true } as const satisfies Flag;

export const versionFlags = {
  tls1: { help: 'Use only TLS 1.0, which is otherwise off' },
  tls1_1: { help: 'Use only TLS 1.1, which is otherwise off' },
  tls1_2: { help: 'Use only TLS 1.2' },
  tls1_3: { help: 'Use only TLS 1.3' },
} as const satisfies Flags;

export const suiteFlags = {
  cipher: { value: 'list', help: 'Cipher string for TLS 1.2 and below; naming a legacy suite turns it on' },
  ciphersuites: { value: 'list', help: 'TLS 1.3 suites, separated by colons' },
} as const satisfies Flags;

export const bugsFlag = {
  bugs: { help: "Has no effect: there are no work-arounds for peers' bugs to turn on" },
} as const satisfies Flags;

/** Those of SSL_CONF_cmd(3), and the others that say what is negotiated. */
export const protocolFlags = {
  ...versionFlags,
  no_tls1: { help: 'Do not use TLS 1.0' },
  no_tls1_1: { help: 'Do not use TLS 1.1' },
  no_tls1_2: { help: 'Do not use TLS 1.2' },
  no_tls1_3: { help: 'Do not use TLS 1.3' },
  min_protocol: { value: 'version', help: 'The oldest version: TLSv1, TLSv1.1, TLSv1.2 (the default) or TLSv1.3' },
  max_protocol: { value: 'version', help: 'The newest version; TLSv1.3 by default' },
  ...suiteFlags,
  groups: { value: 'list', aliases: ['curves'], help: 'Key-exchange groups, separated by colons' },
  named_curve: { value: 'name', help: 'The one group to use, or auto' },
  sigalgs: { value: 'list', help: 'Signature schemes, separated by colons' },
  client_sigalgs: { value: 'list', help: 'Signature schemes for client certificates' },
  alpn: { value: 'list', help: 'Application protocols, separated by commas' },
  serverpref: { help: "Let the server's order of preference win over the client's" },
  prioritize_chacha: { help: 'With -serverpref, pick ChaCha20 for a client that lists it first' },
  no_ticket: { help: 'Keep sessions on the server instead of in tickets' },
  no_etm: { help: 'Do not use encrypt-then-MAC' },
  no_middlebox: { help: 'Turn off the middlebox compatibility of TLS 1.3' },
  no_renegotiation: { help: 'Never renegotiate' },
  client_renegotiation: { help: 'Let a client begin a renegotiation' },
  legacy_server_connect: { help: 'Connect to a server that lacks secure renegotiation' },
  no_legacy_server_connect: { help: 'Refuse such a server, which is the default' },
  record_padding: { value: 'size', integer: { max: 16_384 }, help: 'Pad TLS 1.3 records to a multiple of this' },
  max_send_frag: { value: 'size', integer: { min: 512, max: 16_384 }, help: 'The most bytes to send in one record' },
  ignore_unexpected_eof: { help: 'Take a close without close_notify for a clean one' },
  ssl_config: { value: 'name', help: "Apply this entry of the config file's ssl_conf section" },
  no_ssl3: always('Do not use SSLv3'),
  no_comp: always('Do not compress'),
  no_tx_cert_comp: always('Do not send compressed certificates'),
  no_rx_cert_comp: always('Do not accept compressed certificates'),
  no_resumption_on_reneg: always('Do not resume in a renegotiation'),
  ...bugsFlag,
  nbio: always('Use non-blocking I/O'),
  async: always('Wait for keys without blocking'),
  nbio_test: tuning,
  read_buf: tuningSize,
  split_send_frag: tuningSize,
  max_pipelines: tuningSize,
} as const satisfies Flags;

export const identityFlags = {
  cert: { value: 'file', help: 'Our certificate, perhaps followed by its issuers' },
  certform: certificateForm,
  key: { value: 'file', help: "The certificate's key; the -cert file by default" },
  keyform: keyForm,
  pass: passinFlag.passin,
  cert_chain: { value: 'file', help: "The certificate's issuers" },
  build_chain: { help: 'Put the issuers in order, and fail unless they lead to a trusted root' },
  chainCAfile: { value: 'file', help: 'Certificates from which to build our own chain' },
  chainCApath: { value: 'dir', help: 'A hashed directory from which to build our own chain' },
  chainCAstore: { value: 'uri', help: 'A store from which to build our own chain' },
  xcert: { value: 'file', repeat: true, help: 'A further certificate, for peers that the first does not suit' },
  xkey: { value: 'file', repeat: true, help: 'The key of the -xcert before it' },
  xchain: { value: 'file', repeat: true, help: 'The issuers of the -xcert before it' },
  xchain_build: { help: 'As -build_chain, for each -xcert' },
  xcertform: certificateForm,
  xkeyform: keyForm,
} as const satisfies Flags;

export const peerFlags = {
  ...trustFlags,
  verifyCAfile: { value: 'file', help: "Check the peer against this file's certificates, in place of -CAfile" },
  verifyCApath: { value: 'dir', help: 'Check the peer against this hashed directory, in place of -CApath' },
  verifyCAstore: { value: 'uri', help: 'Check the peer against this store, in place of -CAstore' },
  verify_return_error: { help: "End the handshake if the peer's certificate is not trusted" },
  verify_quiet: { help: 'Print only the failures of a verification' },
  CRL: { value: 'file', help: 'CRLs for -crl_check' },
  CRLform: { value: 'format', choices: ['PEM', 'DER'], help: 'Format of the CRLs, which is detected without this' },
  crl_download: { help: "Fetch CRLs over HTTP from the certificates' distribution points" },
  ...verificationFlags,
} as const satisfies Flags;

export const reportFlags = {
  quiet: { help: 'Print only what the peer sends; implies -ign_eof' },
  brief: { help: 'Print a short summary of each connection on standard error' },
  ...nameoptFlag,
  msg: { aliases: ['trace'], help: 'Print each handshake message and alert in hex' },
  msgfile: { value: 'file', help: 'Write what -msg prints to this file' },
  state: { help: 'Print each step of the handshake' },
  debug: { help: 'Print all traffic in hex' },
  tlsextdebug: { help: "Print the peer's extensions in hex" },
  keylogfile: { value: 'file', help: "Append each connection's secrets to this file" },
  keymatexport: { value: 'label', help: 'Print keying material exported under this label' },
  keymatexportlen: { value: 'size', integer: { min: 1, max: 8160 }, help: 'How many bytes to export; 20 by default' },
} as const satisfies Flags;

export const streamFlags = {
  unix: { value: 'path', help: 'Use this Unix-domain socket' },
  4: { help: 'Use only IPv4' },
  6: { help: 'Use only IPv6' },
  crlf: { help: 'Send each line feed of standard input as CR LF' },
  ign_eof: { help: 'Stay connected at the end of standard input, and take no command letters' },
  no_ign_eof: { help: 'Undo -ign_eof' },
} as const satisfies Flags;

export const sharedFlags = {
  ...streamFlags,
  ...identityFlags,
  ...reportFlags,
  ...protocolFlags,
  ...peerFlags,
} as const;

/** The flags that each missing feature would have. */
export function refusing(features: Readonly<Record<string, readonly string[]>>): Record<string, string> {
  return Object.fromEntries(Object.entries(features).flatMap(([feature, names]) => names.map((it) => [it, feature])));
}

export const oldVersionRefusals = { ssl2: 'SSLv2 (RFC 6176)', ssl3: 'SSLv3 (RFC 7568)' };

export const sharedRefusals = {
  ...oldVersionRefusals,
  ...refusing({
    DTLS: ['dtls', 'dtls1', 'dtls1_2', 'timeout', 'mtu', 'listen', 'sctp', 'sctp_label_bug', 'use_srtp'],
    SRP: ['srpuser', 'srppass', 'srp_lateuser', 'srp_moregroups', 'srp_strength', 'srpvfile', 'srpuserseed'],
    'PSK identities': ['psk', 'psk_identity', 'psk_hint', 'psk_session'],
    'TLS compression (RFC 7525)': ['comp'],
    'raw public keys (RFC 7250)': ['enable_client_rpk', 'enable_server_rpk', 'expected-rpks'],
    'a way to turn off the extended master secret (RFC 7627)': ['no_ems'],
    'early data (0-RTT)': ['early_data'],
    'NPN; use -alpn': ['nextprotoneg'],
    'custom extensions': ['serverinfo'],
    'insecure renegotiation; -legacy_server_connect reaches a server without RFC 5746': ['legacy_renegotiation'],
    'resumption without a fresh key exchange': ['allow_no_dhe_kex', 'prefer_no_dhe_kex'],
    "a check of its own chain against the peer's signature schemes": ['strict'],
    "OpenSSL's debugging hooks": ['security_debug', 'security_debug_verbose', 'debug_broken_protocol'],
  }),
};
