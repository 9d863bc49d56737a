// The two requests of the SSH agent protocol that need no private key to be sent.

import { connect } from 'node:net';
import { CipherbayError, type OperationContext } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';
import { type CallOptions, Calls, PassingFault } from '../service/calls.ts';
import { rootCause, variable } from '../service/environment.ts';
import { badAnswer } from '../service/messages.ts';
import { Reader, string, uint32 } from './wire.ts';

const FAILURE = 5;
const REQUEST_IDENTITIES = 11;
const IDENTITIES_ANSWER = 12;
const SIGN_REQUEST = 13;
const SIGN_RESPONSE = 14;
/** OpenSSH's agent hangs up on a longer message. */
const MAX_MESSAGE = 256 * 1024;
/** Someone may have to touch a key, or unlock a password manager. */
const USUAL_TIMEOUT = 60_000;
const WINDOWS_AGENT = String.raw`\\.\pipe\openssh-ssh-agent`;

export interface SshAgentOptions extends CallOptions {
  /** The path of the agent's socket or named pipe. `SSH_AUTH_SOCK` by default. */
  readonly socket?: string;
}

export interface Identity {
  /** The public key, as SSH encodes it. */
  readonly blob: Uint8Array;
  readonly comment: string;
}

export function readIdentities(answer: Reader): Identity[] {
  const identities: Identity[] = [];
  for (let left = answer.uint32(); left > 0; left--) identities.push({ blob: answer.string(), comment: answer.text() });
  return identities;
}

/** A connection serves one request, so a cancelled call cannot leave its answer for the next. */
async function exchange(path: string, request: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
  const socket = connect({ path, signal });
  const chunks: Uint8Array[] = [];
  let [size, length] = [0, Infinity];
  try {
    socket.write(string(request));
    for await (const chunk of socket as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      size += chunk.length;
      if (length === Infinity && size >= 4) length = new Reader(concatBytes(chunks)).uint32();
      if (size >= 4 && length > MAX_MESSAGE) throw badAnswer('ssh-agent', `is too long; is ${path} an agent's socket?`);
      if (size >= 4 + length) return concatBytes(chunks).subarray(4, 4 + length);
    }
  } catch (cause) {
    if (cause instanceof CipherbayError) throw cause;
    const { code, message } = rootCause(cause);
    const Fault = code === 'EACCES' ? CipherbayError : PassingFault;
    throw new Fault('ERR_IO', `cannot reach ssh-agent: ${message}; check that it runs, and SSH_AUTH_SOCK`, { cause });
  } finally {
    socket.destroy();
  }
  throw new PassingFault('ERR_IO', 'ssh-agent closed the connection without an answer');
}

export class Agent {
  readonly #socket: string | undefined;
  readonly #calls: Calls;

  constructor(options: SshAgentOptions) {
    this.#socket = options.socket;
    this.#calls = new Calls('ssh-agent', options, USUAL_TIMEOUT);
  }

  async identities(context: OperationContext): Promise<Identity[]> {
    return readIdentities(
      await this.#ask(Uint8Array.of(REQUEST_IDENTITIES), IDENTITIES_ANSWER, 'list its keys', context),
    );
  }

  /** The agent hashes the message itself. Gives the signature as SSH encodes it. */
  async sign(blob: Uint8Array, message: Uint8Array, flags: number, context: OperationContext): Promise<Uint8Array> {
    const room = MAX_MESSAGE - blob.length - 13;
    if (message.length > room) {
      const why = `ssh-agent signs whole messages of up to ${room} bytes, and this one has ${message.length}`;
      throw new CipherbayError('ERR_LIMIT', `${why}; sign it with cms, which signs a digest of it`);
    }
    const request = concatBytes([Uint8Array.of(SIGN_REQUEST), string(blob), string(message), uint32(flags)]);
    const refused = 'sign; it may be locked, the key may have been removed or restricted, or its use was declined';
    return (await this.#ask(request, SIGN_RESPONSE, refused, context)).string();
  }

  async #ask(request: Uint8Array, expected: number, what: string, { signal }: OperationContext): Promise<Reader> {
    const path =
      this.#socket ?? variable('SSH_AUTH_SOCK') ?? (process.platform === 'win32' ? WINDOWS_AGENT : undefined);
    if (!path)
      throw new CipherbayError('ERR_CONFIG', 'an ssh-agent: URI needs an agent; start one, and set SSH_AUTH_SOCK');
    const answer = new Reader(await this.#calls.run((stop) => exchange(path, request, stop), { signal }));
    const type = answer.byte();
    if (type === expected) return answer;
    if (type === FAILURE) throw new CipherbayError('ERR_KEY_OPERATION', `ssh-agent refused to ${what}`);
    throw badAnswer('ssh-agent', `has the unexpected type ${type}`);
  }
}
