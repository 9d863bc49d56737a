import { checkOptions } from '../arguments.ts';
import { type Binary, binaryBytes, type Data, dataBytes } from '../bytes/data.ts';
import type { KeyOperation } from '../engine/engine.ts';
import type { PrivateOperations } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import { EMPTY } from '../symmetric/checks.ts';
import type { KeyType, PrivateKeyData } from './data.ts';
import type { KeyOperationOptions, PrivateKey, PublicKey, RecoveryOptions, Signer } from './handles.ts';
import { keySizes } from './description.ts';
import { checkPeer, planDerive } from './operations/agreement.ts';
import { type Backend, type KeyFacts, perform, type Task } from './operations/backend.ts';
import { checkShortForm, defaultSignature, isMessage } from './operations/default-signature.ts';
import { signatureAsAsked } from './operations/dsa-encoding.ts';
import { checkBlock, planDecrypt, type RejectionSecret } from './operations/encryption.ts';
import { MessageStream, startHash } from './operations/message-stream.ts';
import {
  checkHash,
  checkMessage,
  checkParams,
  isEncryption,
  isSignature,
  misuse,
  purposeOf,
  recoveryParams,
  requireScheme,
  resolveEncryption,
  resolveSignature,
  schemeFor,
} from './operations/parameters.ts';
import { planSign, planSignDigest } from './operations/signing.ts';
import type { EncryptionParams, Scheme, SchemeParams, SignatureParams } from './schemes.ts';
import { asPublicKey, isPublicKey } from './sources/handles.ts';
import type { PublicKeySource } from './sources/types.ts';
import type { Verify } from './signature-check.ts';

/** Where a private key lives. */
export interface Custody extends Backend<PrivateOperations> {
  readonly schemes: readonly Scheme[];
  /** The operations of a key that has only one holder. */
  readonly operations?: PrivateOperations;
  readonly rejectionSecret: RejectionSecret;
  readonly nonceSecret?: KeyFacts['nonceSecret'];
  check(key: PrivateKey, options: KeyOperationOptions): Promise<void>;
  /** Throws unless a signature that came from outside is good. */
  checkSignature?(params: SignatureParams, signature: Uint8Array, verify: Verify): Promise<void>;
  export?(): PrivateKeyData;
  destroy(): void;
}

type Plan = (operations: PrivateOperations) => Task<Uint8Array> | undefined;

const OPERATIONS: Partial<Record<string, KeyOperation>> = { signatures: 'sign', 'key agreement': 'derive' };

export class PrivateKeyHandle implements PrivateKey {
  readonly type: KeyType;
  readonly publicKey: PublicKey;
  readonly schemes: readonly Scheme[];
  readonly exportable: boolean;
  readonly #key: KeyFacts;
  #custody: Custody | undefined;

  constructor(registry: Registry, publicKey: PublicKey, custody: Custody) {
    this.type = publicKey.type;
    this.publicKey = publicKey;
    this.schemes = custody.schemes;
    this.exportable = 'export' in custody;
    this.#key = { registry, data: publicKey.data, bits: publicKey.bits, nonceSecret: custody.nonceSecret };
    this.#custody = custody;
  }

  supports(params: SchemeParams): boolean {
    checkParams(params);
    const { operations } = this.#live();
    try {
      const plan = this.#planFor(params);
      return !operations || plan(operations) !== undefined;
    } catch (error) {
      if (error instanceof CipherbayError) return false;
      throw error;
    }
  }

  sign(message: Data, options?: KeyOperationOptions): Promise<Uint8Array>;
  sign(params: SignatureParams, message: Data, options?: KeyOperationOptions): Promise<Uint8Array>;
  async sign(
    params: SignatureParams | Data,
    data?: Data | KeyOperationOptions,
    options: KeyOperationOptions = {},
  ): Promise<Uint8Array> {
    if (isMessage(params)) {
      checkShortForm(data, 'sign([params,] message)');
      return this.sign(defaultSignature(this.publicKey), params, data as KeyOperationOptions);
    }
    const resolved = resolveSignature(this.#key, params, 'sign');
    const message = dataBytes(data as Data, 'message');
    checkMessage(resolved, message);
    const plan: Plan = (ops) => planSign(this.#key, ops, resolved, message);
    const verify: Verify = (given, signature, choice) => this.publicKey.verify(given, message, signature, choice);
    return signatureAsAsked(this.#key, params, await this.#sign(resolved, 'signing', plan, options, verify));
  }

  async signDigest(params: SignatureParams, hash: Binary, options: KeyOperationOptions = {}): Promise<Uint8Array> {
    checkParams(params);
    const resolved = resolveSignature(this.#key, params, 'sign');
    const digest = binaryBytes(hash, 'digest');
    checkHash(this.#key, resolved, digest);
    const plan: Plan = (ops) => planSignDigest(this.#key, ops, resolved, () => digest);
    const verify: Verify = (given, signature, choice) => this.publicKey.verifyDigest(given, digest, signature, choice);
    return signatureAsAsked(
      this.#key,
      params,
      await this.#sign(resolved, 'signing of a digest', plan, options, verify),
    );
  }

  createSigner(params: SignatureParams, options?: KeyOperationOptions): Signer {
    checkParams(params);
    checkOptions(options);
    const resolved = resolveSignature(this.#key, params, 'sign');
    const { operations } = this.#live();
    this.#require(resolved.scheme);
    checkMessage(resolved, EMPTY);
    const takesDigest =
      'digest' in resolved && (!operations || planSignDigest(this.#key, operations, resolved, () => EMPTY));
    const stream = new MessageStream(takesDigest ? () => startHash(this.#key, resolved) : undefined);
    return {
      update(data) {
        stream.update(dataBytes(data, 'data'));
        return this;
      },
      final: async () =>
        signatureAsAsked(
          this.#key,
          params,
          await stream.final(
            (message) => this.sign(resolved, message, options),
            (hash) => this.signDigest(resolved, hash, options),
          ),
        ),
    };
  }

  async signRecoverable(data: Data, options: RecoveryOptions = {}): Promise<Uint8Array> {
    return this.signDigest(recoveryParams(options), dataBytes(data, 'data'), options);
  }

  async decrypt(params: EncryptionParams, data: Binary, options: KeyOperationOptions = {}): Promise<Uint8Array> {
    checkOptions(options);
    const resolved = resolveEncryption(this.#key, params);
    const { rejectionSecret } = this.#live();
    const ciphertext = binaryBytes(data, 'ciphertext');
    checkBlock(this.#key, resolved, ciphertext);
    return this.#perform(
      resolved,
      'decryption',
      (ops) => planDecrypt(this.#key, ops, resolved, ciphertext, rejectionSecret),
      options,
    );
  }

  async derive(peer: PublicKeySource, options: KeyOperationOptions = {}): Promise<Uint8Array> {
    checkOptions(options);
    const scheme = schemeFor(this.#key, 'key agreement');
    this.#require(scheme);
    const data = checkPeer(
      this.#key,
      (isPublicKey(peer) ? peer : await asPublicKey(this.#key.registry, peer, 'peer')).data,
    );
    return this.#perform({ scheme }, 'key agreement', (ops) => planDerive(ops, data), options);
  }

  async decapsulate(data: Binary, options: KeyOperationOptions = {}): Promise<Uint8Array> {
    checkOptions(options);
    const ciphertext = binaryBytes(data, 'ciphertext');
    const scheme = schemeFor(this.#key, 'key encapsulation');
    this.#require(scheme);
    const { output } = keySizes(this.#key.data);
    if (ciphertext.length !== output) {
      throw new CipherbayError(
        'ERR_DATA_LENGTH',
        `an ${this.type} ciphertext has ${output} bytes, not ${ciphertext.length}`,
      );
    }
    return this.#perform({ scheme }, 'decapsulation', (ops) => ops.decapsulate?.bind(ops, ciphertext), options);
  }

  async check(options: KeyOperationOptions = {}): Promise<void> {
    checkOptions(options);
    await this.#live().check(this, options);
  }

  async engineFor(params: SchemeParams, options: KeyOperationOptions = {}): Promise<string> {
    checkParams(params);
    checkOptions(options);
    return (await this.#live().select(params.scheme, this.#planFor(params), options, this.#operationOf(params))).engine;
  }

  export(): PrivateKeyData {
    const data = this.#live().export?.();
    if (!data) throw new CipherbayError('ERR_NOT_EXPORTABLE', 'this private key cannot leave its token or signer');
    return data;
  }

  destroy(): void {
    this.#custody?.destroy();
    this.#custody = undefined;
  }

  /** The plan that a scheme would follow, to be asked about and not run. */
  #planFor(params: SchemeParams): Plan {
    const key = this.#key;
    this.#require(params.scheme);
    if (isSignature(key, params)) {
      const resolved = resolveSignature(key, params, 'sign');
      return (ops) => planSign(key, ops, resolved, EMPTY);
    }
    if (isEncryption(params)) {
      const resolved = resolveEncryption(key, params);
      return (ops) => planDecrypt(key, ops, resolved, EMPTY, () => EMPTY);
    }
    const isKem = purposeOf(key, params.scheme) === 'key encapsulation';
    return (ops) => (isKem ? ops.decapsulate?.bind(ops, EMPTY) : planDerive(ops, key.data));
  }

  async #sign(
    params: SignatureParams,
    action: string,
    plan: Plan,
    options: KeyOperationOptions,
    verify: Verify,
  ): Promise<Uint8Array> {
    const custody = this.#live();
    const signature = await this.#perform(params, action, plan, options);
    if (custody.checkSignature) await custody.checkSignature(params, signature, verify);
    return signature;
  }

  #perform(params: SchemeParams, action: string, plan: Plan, options: KeyOperationOptions): Promise<Uint8Array> {
    this.#require(params.scheme);
    const what = `${'deterministic' in params ? 'deterministic ' : ''}${params.scheme} ${action}${'digest' in params ? ` (${params.digest})` : ''}`;
    // The key may be wiped while an engine is chosen, and nothing may be signed or agreed with the zeros.
    const guarded: Plan = (operations) => {
      const task = plan(operations);
      if (!task) return undefined;
      return (context) => {
        this.#live();
        return task(context);
      };
    };
    return perform(this.#live(), what, guarded, options, this.#operationOf(params));
  }

  #operationOf({ scheme }: SchemeParams): KeyOperation | undefined {
    return OPERATIONS[purposeOf(this.#key, scheme)];
  }

  #require(scheme: Scheme): void {
    requireScheme(this.#key, scheme);
    if (!this.schemes.includes(scheme))
      throw misuse(`this key cannot do ${scheme}; its holder allows ${this.schemes.join(', ') || 'nothing'}`);
  }

  #live(): Custody {
    if (!this.#custody) throw new CipherbayError('ERR_INVALID_STATE', 'this private key has been destroyed');
    return this.#custody;
  }
}
