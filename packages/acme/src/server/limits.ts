import { DAY, HOUR, SECOND } from '../protocol/json.ts';

/** docs/acme.md states these. */
export const LIMITS = {
  body: 65_536,
  contacts: 10,
  namesInOrder: 100,
  openOrdersOfAccount: 300,
  newAccountsInHour: 5000,
  /** In one process. */
  validationsAtOnce: 256,
  nonceLife: HOUR,
  orderLife: DAY,
  /** How long an order that has ended, or the note of whose a certificate is, can still be read. */
  afterlife: 7 * DAY,
  /** Of an account that has never had a certificate. */
  unusedAccountLife: 90 * DAY,
  /** After the end of an account's last certificate. */
  accountLife: 400 * DAY,
  /** For signing and recording, before another server takes over. */
  issuingLease: 15 * SECOND,
} as const;
