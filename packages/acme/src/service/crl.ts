import { fromBase64, toBase64 } from '@cipherbay/core/bytes';
import { messageOf } from '@cipherbay/core/internal';
import type { CaCrlOptions } from '@cipherbay/pki/ca';
import type { Context } from '../server/context.ts';

/** Its text is the CRL's number, how many it lists, when it was made and when it ends, and then the CRL in base64. */
const KEY = 'crl1';

interface Published {
  readonly text: string;
  readonly number: bigint;
  readonly size: number;
  readonly thisUpdate: number;
  readonly nextUpdate: number;
}

function parse(text: string): Published {
  const [number, size, thisUpdate, nextUpdate] = text.slice(0, text.indexOf('\n')).split(' ') as [string, ...string[]];
  return {
    text,
    number: BigInt(number),
    size: Number(size),
    thisUpdate: Number(thisUpdate),
    nextUpdate: Number(nextUpdate),
  };
}

const isFresh = (crl: Published, revoked: number): boolean =>
  crl.size === revoked && Date.now() < (crl.thisUpdate + crl.nextUpdate) / 2;

/** All servers hand out the one CRL that is in their shared state, so a client never sees its number go down. */
export class CrlPublisher {
  readonly #context: Context;
  readonly #options: CaCrlOptions;
  #making: Promise<unknown> = Promise.resolve();
  /** A making that has not begun. It will see every revocation so far, so all who ask meanwhile share it. */
  #next: Promise<Published> | undefined;

  constructor(context: Context, options: CaCrlOptions) {
    this.#context = context;
    this.#options = options;
  }

  async #look(): Promise<{ crl?: Published; fresh: boolean }> {
    const { state, authority } = this.#context.options;
    const text = await state.get(KEY);
    const crl = text === undefined ? undefined : parse(text);
    return { crl, fresh: crl !== undefined && isFresh(crl, await authority.countRevoked()) };
  }

  async #make(): Promise<Published> {
    this.#next = undefined;
    const { state, authority } = this.#context.options;
    const { crl: latest, fresh } = await this.#look();
    if (fresh) return latest!;
    const { der, extensions, entries, thisUpdate, nextUpdate } = await authority.createCrl(this.#options);
    const header = [
      extensions.get('crlNumber') ?? Number(thisUpdate),
      entries.size,
      Number(thisUpdate),
      Number(nextUpdate),
    ];
    const made = parse(`${header.join(' ')}\n${toBase64(der)}`);
    for (let present = latest?.text; ; present = await state.get(KEY)) {
      // One that was there before we began is older, even if its number is higher because the counter was set back.
      if (present !== undefined && present !== latest?.text && parse(present).number > made.number)
        return parse(present);
      if (await state.swap(KEY, present, made.text)) return made;
    }
  }

  /** A CRL with every revocation so far, and with at least half of its life ahead. */
  async current(): Promise<Uint8Array> {
    const { crl: latest, fresh } = await this.#look();
    let crl = latest;
    if (!fresh) {
      const next = (this.#next ??= this.#making.then(() => this.#make()));
      this.#making = next.catch(() => undefined);
      crl = await next.catch((error: unknown) => {
        // While the key is out of reach, the last CRL is better than none.
        if (!latest || latest.nextUpdate < Date.now()) throw error;
        this.#context.log(`failed to make a CRL, and served the last: ${messageOf(error)}`);
        return latest;
      });
    }
    return fromBase64(crl!.text.slice(crl!.text.indexOf('\n') + 1));
  }
}
