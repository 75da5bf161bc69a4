import { Inject, Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { InstanceWrapper } from '../nest/container.js';
import { normalizeName } from '../protocol/names.js';
import type { Callable, Constructor } from '../protocol/types.js';
import type { FoundFunction } from './found-function.js';
import { type DecoratedMethod, decoratedMethods, handlerFor } from './metadata.accessor.js';

interface DecoratedClass {
  type: Constructor;
  methods: DecoratedMethod[];
}

function decoratedClassOf(wrapper: InstanceWrapper): DecoratedClass | undefined {
  const prototypes = [
    () => Object.getPrototypeOf(wrapper.instance),
    // A scoped provider has no instance yet, and a test's mock keeps only the token.
    () => wrapper.metatype?.prototype,
    () => (wrapper.instance || !wrapper.isDependencyTreeStatic() || wrapper.isTransient) && prototypeOfToken(wrapper),
  ];
  for (const read of prototypes) {
    try {
      const prototype = read() || null;
      const methods = decoratedMethods(prototype);
      if (methods.length > 0) return { type: prototype.constructor, methods };
    } catch {
      // Providers can be null, or proxies that throw.
    }
  }
  return undefined;
}

const prototypeOfToken = ({ token }: InstanceWrapper): unknown => (token as { prototype?: unknown }).prototype;

function toFound(provider: InstanceWrapper, type: Constructor, method: DecoratedMethod): FoundFunction {
  const { key, options, original, versions } = method;
  const place = `${type.name}.${key}`;
  return {
    name: normalizeName(typeof options.name === 'string' ? options.name : key),
    description: options.description ?? `Call class method ${place}().`,
    source: `${provider.host?.name}#${place}`,
    place,
    options,
    handler: handlerFor(key, versions),
    classRef: type,
    original,
    methodKey: key,
    provider,
    extraGuards: [],
    // Looked up for each call, so that a spy set after the boot takes effect.
    invoke: (instance, args) => (instance as Record<string, Callable>)[key](...args),
  };
}

/** Finds the `@NavaiFunction()` methods of the app's providers. */
@Injectable()
export class ProviderExplorer {
  constructor(@Inject(DiscoveryService) private readonly discovery: DiscoveryService) {}

  explore(): FoundFunction[] {
    this.refuseControllers();
    const byName = new Map<string, FoundFunction>();
    const seen = new Set<Constructor>();
    // A class's own provider goes first: a factory elsewhere may only pass its instance on.
    const providers = this.discovery.getProviders().filter(({ isAlias }) => !isAlias);
    for (const provider of providers.sort((a, b) => Number(a.isNotMetatype) - Number(b.isNotMetatype))) {
      const decorated = decoratedClassOf(provider);
      if (!decorated || seen.has(decorated.type)) continue;
      seen.add(decorated.type);
      for (const found of decorated.methods.map((method) => toFound(provider, decorated.type, method))) {
        const other = byName.get(found.name);
        if (other) {
          throw new Error(
            `${other.place} and ${found.place} are both named "${found.name}". ` +
              'Give one a name: @NavaiFunction({ name }).',
          );
        }
        byName.set(found.name, found);
      }
    }
    return [...byName.values()];
  }

  private refuseControllers(): void {
    for (const controller of this.discovery.getControllers()) {
      const decorated = decoratedClassOf(controller);
      if (!decorated) continue;
      throw new Error(
        `${decorated.type.name}.${decorated.methods[0].key}: @NavaiFunction() is on a controller. ` +
          'Move the method to a provider, and call that from the controller.',
      );
    }
  }
}
