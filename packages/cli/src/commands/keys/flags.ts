// Kept apart from the key code, so that a command can declare them without loading it.

import type { Flag, Flags } from '../../framework/command.ts';

/** For `-keyform`, `-inform`, `-CAkeyform` and the like. The format is always detected, so the value is only checked. */
export const keyForm = {
  value: 'format',
  choices: ['PEM', 'DER', 'P12', 'PKCS12', 'ENGINE', 'PVK', 'MSBLOB', 'JWK', 'OPENSSH'],
  help: 'Format of the key, which is detected without this',
} as const satisfies Flag;

export const keyformFlag = { keyform: keyForm } as const satisfies Flags;

export const sigoptFlag = {
  sigopt: { value: 'name:value', repeat: true, help: 'A parameter of the signature, such as rsa_padding_mode:pss' },
} as const satisfies Flags;
