import { CipherbayError, type EngineChoice, type Registry } from '@cipherbay/core';
import {
  importPrivateKey,
  importPublicKey,
  type PrivateKey,
  type PrivateKeyInput,
  type PublicKey,
  type Scheme,
} from '@cipherbay/core/keys';
import { describeKey } from '@cipherbay/core/engine';
import { type Check, Skip } from '../check.ts';
import { answer, publicDataOf, secretOf, specOf } from './fixtures.ts';

export type Behaviours = Record<string, Check['run']>;

/** One algorithm of the engine under test. */
export class Trial {
  readonly algorithm: string;
  /** Holds the engine and those that support it. Without `tested`, an operation goes to those first. */
  readonly registry: Registry;
  readonly tested: EngineChoice;

  constructor(algorithm: string, registry: Registry, engine: string) {
    this.algorithm = algorithm;
    this.registry = registry;
    this.tested = { engine };
  }

  has(scheme: Scheme): boolean {
    return describeKey(specOf(this.algorithm)).schemes.includes(scheme);
  }

  /** The rows of a table of parameters that suit the algorithm. */
  suitable<Params extends { scheme: Scheme }>(table: Readonly<Record<string, Params>>): [string, Params][] {
    return Object.entries(table).filter(([, { scheme }]) => this.has(scheme));
  }

  answer(label: string): Uint8Array {
    return answer(this.algorithm, label);
  }

  /** The fixed public key by default. */
  publicKey(bytes = this.answer('public')): PublicKey {
    return importPublicKey(this.registry, publicDataOf(this.algorithm, bytes));
  }

  privateKey(): Promise<PrivateKey> {
    return importPrivateKey(this.registry, {
      ...secretOf(this.algorithm),
      ...this.publicKey().data,
    } as PrivateKeyInput);
  }
}

const isLacking = (error: unknown): error is Error =>
  error instanceof CipherbayError && error.code === 'ERR_NOT_IMPLEMENTED';

/** Runs every case that the engine offers. An engine may be partial, so the check is skipped only if it offers none. */
export async function whereOffered<Case>(cases: readonly Case[], run: (each: Case) => Promise<unknown>): Promise<void> {
  const reasons: string[] = [];
  for (const each of cases) {
    try {
      await run(each);
    } catch (error) {
      const cause = isLacking(error) ? error : (error as Error | undefined)?.cause;
      if (!isLacking(cause)) throw error;
      reasons.push(cause.message);
    }
  }
  if (reasons.length === cases.length) throw new Skip(reasons[0] ?? 'nothing of this kind is offered');
}

export const ifOffered = (run: () => Promise<unknown>): Promise<void> => whereOffered([run], (only) => only());
