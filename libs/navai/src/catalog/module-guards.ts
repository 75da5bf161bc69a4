import { type Provider, UseGuards } from '@nestjs/common';
import type { NavaiRouteOptions } from '../navai.options.js';

/** The class that carries the module's `guards`, as a token. */
export abstract class ModuleGuards {}

/** On a provider's class, Nest builds the guards itself: with its own errors, hooks and `overrideGuard()`. */
export function moduleGuardsProviders(guards: NavaiRouteOptions['guards'] = []): Provider[] {
  @UseGuards(...guards)
  class NavaiGuards extends ModuleGuards {}
  return [NavaiGuards, { provide: ModuleGuards, useValue: Object.create(NavaiGuards.prototype) }];
}
