import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Certificate } from '@cipherbay/pki';
import { hexInteger, lastSerialIn, randomSerialNumber } from '@cipherbay/pki/internal';
import { chosenSerial } from './signing.ts';
import { usageError } from '../../framework/command.ts';
import { keyUri } from '../../io/keys.ts';
import type { X509Call } from './x509-flags.ts';

function serialFile(call: X509Call): string | undefined {
  const { CA, CAserial, CAcreateserial } = call.flags;
  if (CA === undefined) return undefined;
  if (CAserial !== undefined) return CAserial;
  // A URI may hold a PIN, so it must not become the name of a file.
  if (keyUri(call, CA)) return undefined;
  const beside = `${CA.slice(0, CA.length - extname(CA).length)}.srl`;
  return CAcreateserial || existsSync(beside) ? beside : undefined;
}

function lastSerial({ flags, registry, io }: X509Call, path: string): bigint {
  if (!existsSync(path)) {
    if (flags.CAcreateserial) return randomSerialNumber(registry) >> 1n;
    throw usageError(`there is no serial number file ${path}; -CAcreateserial makes it`);
  }
  return lastSerialIn(io.read(path), path);
}

/**
 * The serial number of a new certificate. The CA's file of the last one is updated if the command succeeds.
 * One that is self-signed again keeps its number, by which those that it has issued may name it.
 */
export function nextSerial(call: X509Call, previous: Certificate | undefined): bigint {
  const chosen =
    chosenSerial(call.io, call.flags.set_serial) ?? (call.flags.CA === undefined ? previous?.serialNumber : undefined);
  const path = chosen === undefined ? serialFile(call) : undefined;
  if (path === undefined) return chosen ?? randomSerialNumber(call.registry);
  const serial = lastSerial(call, path) + 1n;
  call.io.output(path).print(`${hexInteger(serial)}\n`);
  return serial;
}
