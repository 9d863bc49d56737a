import { checkArgument, checkOptions } from '../arguments.ts';
import { type Binary, binaryBytes, type Data, dataBytes } from '../bytes/data.ts';
import type { KeyOperation } from '../engine/engine.ts';
import type { Encapsulation, PublicOperations } from '../engine/public-key.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import { EMPTY } from '../symmetric/checks.ts';
import type { KeyType, PublicKeyData } from './data.ts';
import { described } from './description.ts';
import { checkPublicFields } from './fields.ts';
import type { KeyOperationOptions, PublicKey, RecoveryOptions, Verifier } from './handles.ts';
import { bitsOf, publicHalf, sameKey, schemesOf } from './public-values.ts';
import { type KeyFacts, perform, SoftwareBackend, type Task } from './operations/backend.ts';
import { checkShortForm, defaultSignature, isMessage } from './operations/default-signature.ts';
import { signatureAsDer } from './operations/dsa-encoding.ts';
import type * as Encryption from './operations/encryption.ts';
import { MessageStream, startHash } from './operations/message-stream.ts';
import {
  checkFits,
  checkHash,
  checkMessage,
  checkParams,
  encryptionOverhead,
  isEncryption,
  isSignature,
  recoveryParams,
  requireScheme,
  resolveEncryption,
  resolveSignature,
  schemeFor,
} from './operations/parameters.ts';
import type * as Verification from './operations/verification.ts';
import type { EncryptionParams, Scheme, SchemeParams, SignatureParams } from './schemes.ts';
import { validatePublic } from './validation.ts';

// Each half is loaded with a key's first use of it, as an engine's code for the key is.
let [verification, encryption]: [typeof Verification?, typeof Encryption?] = [];
const verifying = async (): Promise<typeof Verification> =>
  (verification = await import('./operations/verification.ts'));
const encrypting = async (): Promise<typeof Encryption> => (encryption = await import('./operations/encryption.ts'));

class PublicKeyHandle implements PublicKey {
  readonly type: KeyType;
  readonly data: PublicKeyData;
  readonly #registry: Registry;
  #bits: number | undefined;
  #usable: (KeyFacts & { backend: SoftwareBackend<PublicOperations> }) | undefined;

  constructor(registry: Registry, data: PublicKeyData) {
    this.#registry = registry;
    this.type = data.type;
    this.data = publicHalf(data);
  }

  get bits(): number {
    return (this.#bits ??= bitsOf(this.data));
  }

  get schemes(): readonly Scheme[] {
    return schemesOf(this.data);
  }

  equals(other: PublicKey): boolean {
    checkArgument(other, 'other', 'public key');
    return sameKey(this.data, other.data);
  }

  verify(message: Data, signature: Binary, options?: KeyOperationOptions): Promise<boolean>;
  verify(params: SignatureParams, message: Data, signature: Binary, options?: KeyOperationOptions): Promise<boolean>;
  async verify(
    params: SignatureParams | Data,
    data: Data,
    given?: Binary | KeyOperationOptions,
    options: KeyOperationOptions = {},
  ): Promise<boolean> {
    checkOptions(options);
    if (isMessage(params)) {
      checkShortForm(given, 'verify([params,] message, signature)');
      return this.verify(defaultSignature(this), params, data as Binary, given as KeyOperationOptions);
    }
    const key = this.#use();
    const resolved = resolveSignature(key, params, 'verify');
    const message = dataBytes(data, 'message');
    checkMessage(resolved, message);
    const signature = signatureAsDer(key, params, binaryBytes(given as Binary, 'signature'));
    const { isWellFormed, planVerify } = verification ?? (await verifying());
    if (!isWellFormed(key, resolved, signature)) return false;
    return this.#perform(
      `${params.scheme} verification`,
      (ops) => planVerify(key, ops, resolved, message, signature),
      options,
      'verify',
    );
  }

  async verifyDigest(
    params: SignatureParams,
    hash: Binary,
    given: Binary,
    options: KeyOperationOptions = {},
  ): Promise<boolean> {
    checkParams(params);
    checkOptions(options);
    const key = this.#use();
    const resolved = resolveSignature(key, params, 'verify');
    const digest = binaryBytes(hash, 'digest');
    checkHash(key, resolved, digest);
    const signature = signatureAsDer(key, params, binaryBytes(given, 'signature'));
    const { isWellFormed, planVerifyDigest } = verification ?? (await verifying());
    if (!isWellFormed(key, resolved, signature)) return false;
    const what = `${params.scheme} verification of a digest`;
    return this.#perform(
      what,
      (ops) => planVerifyDigest(key, ops, resolved, () => digest, signature),
      options,
      'verify',
    );
  }

  createVerifier(params: SignatureParams, options?: KeyOperationOptions): Verifier {
    checkParams(params);
    checkOptions(options);
    const key = this.#use();
    const resolved = resolveSignature(key, params, 'verify');
    checkMessage(resolved, EMPTY);
    const stream = new MessageStream('digest' in resolved ? () => startHash(key, resolved) : undefined);
    return {
      update(data) {
        stream.update(dataBytes(data, 'data'));
        return this;
      },
      final: async (given) => {
        const signature = signatureAsDer(this.#use(), params, binaryBytes(given, 'signature'));
        return stream.final(
          (message) => this.verify(resolved, message, signature, options),
          (hash) => this.verifyDigest(resolved, hash, signature, options),
        );
      },
    };
  }

  async recover(given: Binary, options: RecoveryOptions = {}): Promise<Uint8Array> {
    const key = this.#use();
    const params = recoveryParams(options);
    resolveSignature(key, params, 'verify');
    const signature = binaryBytes(given, 'signature');
    const { planRecover } = verification ?? (await verifying());
    return this.#perform('recovery', (ops) => planRecover(key, ops, params, signature), options);
  }

  async encrypt(params: EncryptionParams, data: Data, options: KeyOperationOptions = {}): Promise<Uint8Array> {
    const key = this.#use();
    const resolved = resolveEncryption(key, params);
    const plaintext = dataBytes(data, 'plaintext');
    checkFits(key, plaintext.length, encryptionOverhead(key, resolved));
    const { checkBlock, planEncrypt } = encryption ?? (await encrypting());
    if (resolved.scheme === 'rsa-raw') checkBlock(key, resolved, plaintext);
    return this.#perform(params.scheme, (ops) => planEncrypt(key, ops, resolved, plaintext), options);
  }

  async encapsulate(options: KeyOperationOptions = {}): Promise<Encapsulation> {
    checkOptions(options);
    schemeFor(this.#use(), 'key encapsulation');
    return this.#perform('encapsulation', (ops) => ops.encapsulate?.bind(ops), options);
  }

  async check(options: KeyOperationOptions = {}): Promise<void> {
    checkOptions(options);
    // Few pages need these checks, which bring primality tests and the named groups with them.
    const { checkPublic } = await import('./checks.ts');
    await checkPublic(this.#registry, this.#use().data, options);
  }

  async engineFor(params: SchemeParams, options: KeyOperationOptions = {}): Promise<string> {
    checkParams(params);
    checkOptions(options);
    const key = this.#use();
    requireScheme(key, params.scheme);
    const { planEncrypt } = encryption ?? (await encrypting());
    const { planVerify } = verification ?? (await verifying());
    const plan = (ops: PublicOperations): unknown => {
      if (isSignature(key, params)) return planVerify(key, ops, resolveSignature(key, params, 'verify'), EMPTY, EMPTY);
      if (isEncryption(params)) return planEncrypt(key, ops, resolveEncryption(key, params), EMPTY);
      return ops.encapsulate?.bind(ops);
    };
    return (await key.backend.select(params.scheme, plan, options, isSignature(key, params) ? 'verify' : undefined))
      .engine;
  }

  #perform<Result>(
    what: string,
    plan: (ops: PublicOperations) => Task<Result> | undefined,
    options: KeyOperationOptions,
    operation?: KeyOperation,
  ): Promise<Result> {
    return perform(this.#use().backend, what, plan, options, operation);
  }

  /** Most keys in a certificate store are never used, so all the work waits until here. */
  #use(): KeyFacts & { backend: SoftwareBackend<PublicOperations> } {
    if (this.#usable) return this.#usable;
    const data = validatePublic(this.data);
    const backend = new SoftwareBackend(this.#registry, data, (keys) => keys.importPublic?.(data));
    return (this.#usable = { registry: this.#registry, data, bits: this.bits, backend });
  }
}

/**
 * Makes a handle from a public key's values, or from the public half of a private key's. No engine is touched until
 * it is used.
 *
 * @example
 * const key = importPublicKey(registry, { type: 'ed25519', publicKey });
 * await key.verify({ scheme: 'eddsa' }, message, signature);
 */
export function importPublicKey(registry: Registry, data: PublicKeyData): PublicKey {
  checkRegistry('importPublicKey', registry);
  checkArgument(data, 'data', 'object');
  const known = described(registry, data);
  checkPublicFields(known);
  return new PublicKeyHandle(registry, known);
}
