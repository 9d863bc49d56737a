import type { CommandRow, CommandTable } from '../framework/command.ts';

const row = (summary: string, load: CommandRow['load']): CommandRow => ({ summary, load });

/** Every command. Each is loaded only when it runs. */
export const commands: CommandTable = {
  // About the program
  engine: row('List the engines, test them and send them control commands', () => import('./about/engine.ts')),
  list: row('List commands, algorithms and object identifiers', () => import('./about/list.ts')),
  speed: row('Time algorithms, on one engine or several side by side', () => import('./speed/index.ts')),
  errstr: row('Explain error codes', () => import('./about/errstr.ts')),
  completion: row('Print a completion script for bash or zsh', () => import('./about/completion.ts')),
  help: row('List the commands, or show the flags of one', () => import('./about/help.ts')),
  info: row('Print one fact about the installation', () => import('./about/info.ts')),
  version: row('Print the version', () => import('./about/version.ts')),

  // Symmetric
  dgst: row('Compute digests and MACs of files, and sign or verify them', () => import('./symmetric/dgst.ts')),
  enc: row('Encrypt and decrypt with a symmetric cipher, and convert base64', () => import('./symmetric/enc.ts')),
  mac: row('Compute a message authentication code', () => import('./symmetric/mac.ts')),
  kdf: row('Derive a key', () => import('./kdf/kdf.ts')),
  rand: row('Write random bytes', () => import('./symmetric/rand.ts')),
  passwd: row('Hash passwords as crypt(3) does', () => import('./symmetric/passwd.ts')),

  // Keys
  genpkey: row('Generate a private key or parameters of any type', () => import('./keys/genpkey.ts')),
  pkeyutl: row('Sign, verify, encrypt, decrypt or agree on a secret with a key', () => import('./keys/pkeyutl.ts')),
  genrsa: row('Generate an RSA key', () => import('./keys/genrsa.ts')),
  rsautl: row('Sign, verify, encrypt or decrypt one block with an RSA key', () => import('./keys/rsautl.ts')),
  dsaparam: row('Generate and inspect DSA parameters', () => import('./keys/dsaparam.ts')),
  gendsa: row('Generate a DSA key from parameters', () => import('./keys/gendsa.ts')),
  dhparam: row('Generate, inspect and check DH parameters', () => import('./keys/dhparam.ts')),
  dh: row('Inspect and check DH parameters, as dhparam does', () => import('./keys/dhparam.ts')),
  gendh: row('Generate DH parameters, as dhparam does', () => import('./keys/gendh.ts')),
  pkey: row('Inspect, check and convert keys of any type', () => import('./keys/pkey.ts')),
  rsa: row('Inspect, check and convert RSA keys', () => import('./keys/rsa.ts')),
  dsa: row('Inspect and convert DSA keys', () => import('./keys/dsa.ts')),
  ec: row('Inspect, check and convert EC keys', () => import('./keys/ec.ts')),
  ecparam: row('Write the parameters of a curve, or generate a key on it', () => import('./keys/ecparam.ts')),
  pkeyparam: row('Inspect and check parameters of any type', () => import('./keys/pkeyparam.ts')),
  prime: row('Test numbers for primality, or generate a prime', () => import('./keys/prime.ts')),
  asn1parse: row('Show the structure of ASN.1 data, or generate it', () => import('./asn1/asn1parse.ts')),
  pkcs8: row('Convert private keys to and from PKCS#8', () => import('./keys/pkcs8.ts')),

  // Certificates
  verify: row('Check whether certificates are trusted', () => import('./certificates/verify.ts')),
  rehash: row('Link the certificates of a directory under their hashes', () => import('./certificates/rehash.ts')),
  pkcs12: row('Read and write PKCS#12 files (.p12, .pfx)', () => import('./certificates/pkcs12/index.ts')),
  req: row('Make, print or verify a certificate request, or make a certificate', () => import('./certificates/req.ts')),
  x509: row('Print, convert or sign a certificate', () => import('./certificates/x509.ts')),
  crl: row('Print, convert or verify a certificate revocation list', () => import('./certificates/crl.ts')),

  // CA and mail
  ca: row('Run a certificate authority: sign requests, revoke, and make CRLs', () => import('./ca/ca.ts')),
  certtool: row(
    'Make keys, certificates and CAs from a menu or one short line',
    () => import('./ca/certtool/index.ts'),
  ),
  ocsp: row('Ask for the status of certificates, or be the responder', () => import('./ca/ocsp/index.ts')),
  ts: row('Ask for, make and verify time stamps', () => import('./timestamp/index.ts')),
  spkac: row('Make, print or verify a signed public key and challenge', () => import('./ca/spkac.ts')),
  smime: row('Sign, verify, encrypt and decrypt S/MIME mail, as PKCS#7', () => import('./mail/smime.ts')),
  cms: row('Sign, verify, encrypt, decrypt and inspect CMS and S/MIME messages', () => import('./mail/cms.ts')),
  pkcs7: row('Print or convert a PKCS#7 file, or list its certificates', () => import('./mail/pkcs7.ts')),
  crl2pkcs7: row('Bundle certificates and a CRL as PKCS#7 (.p7b)', () => import('./mail/crl2pkcs7.ts')),
  nseq: row('Make or list a Netscape certificate sequence', () => import('./mail/nseq.ts')),

  // TLS
  s_client: row('Connect to a TLS server and report on it', () => import('./tls/client/index.ts')),
  s_server: row('Serve TLS clients', () => import('./tls/server/index.ts')),
  s_time: row('Time connections to a TLS server', () => import('./tls/s-time.ts')),
  sess_id: row('Print or convert a TLS session', () => import('./tls/sess-id.ts')),
  ciphers: row('List the cipher suites that a cipher string selects', () => import('./tls/ciphers.ts')),

  // Tokens
  storeutl: row(
    'List the keys and certificates in files and tokens, and import or delete them',
    () => import('./tokens/storeutl.ts'),
  ),

  // Tunnel
  'rsa-keygen': row("Make a host's key pair for the tunnel", () => import('./tunnel/rsa-keygen.ts')),
  pkcipe: row('Set up a tunnel with a peer whose public key is known', () => import('./tunnel/pkcipe.ts')),
  ciped: row('Carry IP packets in encrypted UDP datagrams', () => import('./tunnel/ciped.ts')),
};
