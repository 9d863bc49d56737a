import './reflect-polyfill.ts';
// Here too, since jest on newer Nodes runs each CommonJS import while it links, before any ES module.
import 'reflect-metadata/lite';
import { type DependencyContainer, type InjectionToken, Lifecycle, type Provider, container as root } from 'tsyringe';
import { checkArgument, checkOptions } from '../arguments.ts';
import type { Engine } from '../engine/engine.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames } from '../option-names.ts';
import type { DefaultOptions, RegistryOptions } from '../registry/engine-registry.ts';
import { createRegistry } from '../registry/create-registry.ts';
import { Registry } from '../registry/registry.ts';
import { Scope, scopeOf } from './scope.ts';

/**
 * The token of the options with which a container makes its registry.
 *
 * @example
 * container.register(REGISTRY_OPTIONS, { useValue: { trace: console.log } });
 */
export const REGISTRY_OPTIONS: InjectionToken<RegistryOptions> = Symbol('cipherbay registry options');

/** How {@link provideEngine} ranks an engine. */
export interface ProvideEngineOptions {
  /** Makes the engine a default, as `registry.setDefault` does with these options. */
  readonly makeDefault?: DefaultOptions;
}

interface Slot extends ProvideEngineOptions {
  readonly token: InjectionToken<Engine>;
}

/** The engines' places by name, in order of preference. */
const SLOTS: InjectionToken<ReadonlyMap<string, Slot>> = Symbol('cipherbay engines');

function assemble(container: DependencyContainer): Registry {
  const slots = [...container.resolve(SLOTS).values()];
  const engines = slots.map(({ token }) => container.resolve(token));
  const registry = createRegistry(engines, container.resolve(REGISTRY_OPTIONS));
  try {
    slots.forEach(({ makeDefault }, i) => makeDefault && registry.setDefault(engines[i]!.id, makeDefault));
  } catch (error) {
    registry.close();
    throw error;
  }
  return registry;
}

/**
 * Makes a tsyringe container that resolves `Registry`, as a child of `parent` or of tsyringe's own. It and each of its
 * children has one registry, made on first use from the engines that it sees, and closed by its `dispose`.
 *
 * @example
 * const container = createContainer();
 * provideEngine(container, 'software', { useFactory: () => jsEngine() });
 * container.resolve(Registry).digest('sha256');
 */
export function createContainer(parent: DependencyContainer = root): DependencyContainer {
  const container = parent.createChildContainer();
  if (container.isRegistered(SLOTS, true)) return container;
  return container
    .register(SLOTS, { useValue: new Map() })
    .register(REGISTRY_OPTIONS, { useValue: {} })
    .register(Scope, { useClass: Scope }, { lifecycle: Lifecycle.ContainerScoped })
    .register(Registry, {
      useFactory: (asker) =>
        scopeOf(asker).keep(
          Registry,
          () => assemble(asker),
          (registry) => registry.close(),
        ),
    });
}

/**
 * Gives a container an engine, last in the order of preference. Under a `name` that it or a parent already has, the
 * engine takes that one's place instead. The provider runs when a registry is first resolved.
 *
 * @example
 * const tenant = container.createChildContainer();
 * provideEngine(tenant, 'software', { useFactory: () => wasmEngine() });
 */
export function provideEngine(
  container: DependencyContainer,
  name: string,
  provider: Provider<Engine>,
  options: ProvideEngineOptions = {},
): void {
  checkArgument(name, 'name', 'string');
  checkOptions(options, { makeDefault: 'object' });
  checkOptionNames('provideEngine', options, { makeDefault: true });
  if (!container.isRegistered(SLOTS, true)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'provideEngine takes a container from createContainer');
  }
  if (!['useValue', 'useFactory', 'useClass', 'useToken'].some((way) => way in Object(provider))) {
    const message = `the engine ${name} needs a provider, such as { useFactory: () => jsEngine() }`;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  if (scopeOf(container).has(Registry)) {
    const message = `this container has made its registry, so the engine ${name} comes too late; use a child container`;
    throw new CipherbayError('ERR_INVALID_STATE', message);
  }
  const token = Symbol(`cipherbay engine ${name}`);
  // tsyringe has an overload for each kind of provider, and none for their union.
  container.register(token, provider as { useValue: Engine });
  container.register(SLOTS, { useValue: new Map(container.resolve(SLOTS)).set(name, { token, ...options }) });
}
