import { CipherbayError, type EngineChoice, type KeyInfo, type Registry } from '@cipherbay/core';
import {
  importPrivateKey,
  importPublicKey,
  type PrivateKey,
  type PrivateKeyInput,
  type PublicKey,
  type Scheme,
} from '@cipherbay/core/keys';
import { type Check, type ConformanceOptions, Skip, skip, type Subject } from '../check.ts';
import { type Fixture, publicDataOf, secretOf } from './fixtures.ts';

export type Behaviours = Record<string, Check['run']>;

/** One algorithm of the engine under test. */
export class Trial {
  readonly info: KeyInfo;
  readonly fixture: Fixture;
  readonly options: ConformanceOptions;
  /** Holds the engine and those that support it. Without `tested`, an operation goes to those first. */
  readonly registry: Registry;
  readonly tested: EngineChoice;

  constructor({ engine, supported, options }: Subject, info: KeyInfo, fixture: Fixture) {
    this.info = info;
    this.fixture = fixture;
    this.options = options;
    this.registry = supported;
    this.tested = { engine: engine.id };
  }

  has(scheme: Scheme): boolean {
    return this.info.schemes.includes(scheme);
  }

  /** The rows of a table of parameters that suit the algorithm. */
  suitable<Params extends { scheme: Scheme }>(table: Readonly<Record<string, Params>>): [string, Params][] {
    return Object.entries(table).filter(([, { scheme }]) => this.has(scheme));
  }

  answer(label: string): Uint8Array {
    return this.fixture.answers[label] ?? skip(`there is no known ${label} for it`);
  }

  secret(): PrivateKeyInput {
    return secretOf(this.info, this.fixture.answers);
  }

  /** The fixed public key by default. */
  publicKey(bytes = this.answer('public')): PublicKey {
    return importPublicKey(this.registry, publicDataOf(this.info, bytes));
  }

  privateKey(): Promise<PrivateKey> {
    return importPrivateKey(this.registry, {
      ...this.secret(),
      ...this.publicKey().data,
    } as PrivateKeyInput);
  }
}

/** Of SLH-DSA's sets, only those that `quick` matches are tried unless the caller asks. */
export function skipIfSlow({ class: family, name }: KeyInfo, { slow }: ConformanceOptions, quick: RegExp): void {
  if (family === 'slh-dsa' && !slow && !quick.test(name)) skip('it takes seconds; the option slow adds it');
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
