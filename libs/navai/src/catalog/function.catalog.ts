import { type CanActivate, Injectable } from '@nestjs/common';
import { writtenNameOf } from '../discovery/found-function.js';
import type { Supplier } from '../nest/instance.resolver.js';
import { findByName } from '../protocol/names.js';
import type { NavaiFunctionDefinition, NavaiRegistry } from './navai.registry.js';
import type { PreparedFunction } from './prepared-function.js';

/** The registry, with the parts that only the module may use. */
@Injectable()
export class FunctionCatalog implements NavaiRegistry {
  readonly byName = new Map<string, NavaiFunctionDefinition>();
  readonly ordered: NavaiFunctionDefinition[] = [];
  readonly warnings: string[] = [];
  private readonly prepared = new Map<string, PreparedFunction>();
  private guards?: Supplier<CanActivate>[];

  /** Throws before the boot, rather than answer that there are no guards. */
  get moduleGuards(): Supplier<CanActivate>[] {
    if (!this.guards) throw new Error('NavaiModule has not initialised yet. Call it after app.init().');
    return this.guards;
  }

  fill(functions: PreparedFunction[], moduleGuards: Supplier<CanActivate>[], warnings: string[]): void {
    for (const fn of functions) {
      this.prepared.set(fn.definition.name, fn);
      this.byName.set(fn.definition.name, fn.definition);
      this.ordered.push(fn.definition);
    }
    for (const warning of warnings) this.warnings.push(warning);
    this.guards = moduleGuards;
  }

  find(requested: string): PreparedFunction | undefined {
    return findByName(this.prepared, requested, ({ found }) => writtenNameOf(found));
  }

  all(): Iterable<PreparedFunction> {
    return this.prepared.values();
  }
}
