import type { Registry } from '@cipherbay/core';
import { bigIntToBytes, bytesToBigInt, concatBytes, equalBytes, fromHex, toHex } from '@cipherbay/core/bytes';
import { fromBase64Url, toBase64Url } from '@cipherbay/core/internal';
import { problem } from '../protocol/problem.ts';
import { LIMITS } from './limits.ts';
import type { Records } from './records.ts';

const [EXPIRY, RANDOM, TAG] = [6, 14, 16];

/**
 * RFC 8555 section 6.5. A nonce carries its expiry under a MAC that all servers share, so handing one out stores
 * nothing. Spending it is a record that only one server can add.
 */
export class Nonces {
  readonly #registry: Registry;
  readonly #records: Records;
  #secret: Uint8Array | undefined;

  constructor(registry: Registry, records: Records) {
    this.#registry = registry;
    this.#records = records;
  }

  async #tag(body: Uint8Array): Promise<Uint8Array> {
    const registry = this.#registry;
    this.#secret ??= fromHex(
      await this.#records.secrets.update('nonce', (known) => known ?? toHex(registry.randomBytes(32))),
    );
    return registry.hmac('sha256').withKey(this.#secret).compute(body).subarray(0, TAG);
  }

  async make(): Promise<string> {
    const expiry = bigIntToBytes(BigInt(Date.now() + LIMITS.nonceLife), EXPIRY);
    const body = concatBytes([expiry, this.#registry.randomBytes(RANDOM)]);
    return toBase64Url(concatBytes([body, await this.#tag(body)]));
  }

  async spend(nonce: string | undefined): Promise<void> {
    const bytes = fromBase64Url(nonce ?? '');
    if (!bytes) throw problem('malformed', 'the nonce is not base64url');
    const body = bytes.subarray(0, EXPIRY + RANDOM);
    const expiry = Number(bytesToBigInt(body.subarray(0, EXPIRY)));
    const isOurs = equalBytes(bytes.subarray(body.length), await this.#tag(body)) && expiry > Date.now();
    // The record outlives the nonce, in case the clocks of the servers and the database differ.
    if (isOurs && (await this.#records.spentNonces.add(toHex(body), { keepUntil: expiry + LIMITS.nonceLife }))) return;
    throw problem('badNonce', 'the nonce is missing, old, used or not from this CA');
  }
}
