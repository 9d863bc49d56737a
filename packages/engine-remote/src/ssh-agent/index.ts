import type { Engine } from '@cipherbay/core';
import { checkOptionNames, checkOptions, type OptionNames } from '@cipherbay/core/engine/base';
import { CALL_OPTIONS } from '../service/calls.ts';
import { Agent, type SshAgentOptions } from './agent.ts';
import { keyStore } from './key-store.ts';

export type { SshAgentOptions };

const OPTION_NAMES: OptionNames<SshAgentOptions> = { ...CALL_OPTIONS, socket: 'string' };

/**
 * The `ssh-agent` engine: the keys of an SSH agent, named `ssh-agent:COMMENT` or `ssh-agent:SHA256:FINGERPRINT`.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), sshAgentEngine()]);
 * const key = await registry.loadKey('ssh-agent:alice@laptop');
 */
export function sshAgentEngine(options: SshAgentOptions = {}): Engine {
  checkOptions(options);
  checkOptionNames('ssh-agent', options, OPTION_NAMES);
  return { id: 'ssh-agent', name: 'Keys in an SSH agent', onRequestOnly: true, keyStore: keyStore(new Agent(options)) };
}
