import type { CanActivate, NestInterceptor, PipeTransform, Type } from '@nestjs/common';
import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { InstanceWrapper, Module } from '../nest/container.js';
import { InstanceResolver, type Supplier } from '../nest/instance.resolver.js';
import { isOfTheApp } from '../nest/own-enhancers.js';
import { messageOf } from '../protocol/thrown.js';

interface Kinds {
  guard: CanActivate;
  interceptor: NestInterceptor;
  pipe: PipeTransform;
}

const METHODS = { guard: 'canActivate', interceptor: 'intercept', pipe: 'transform' } as const;

/** Turns the guards, interceptors and pipes that are declared into ones that can run, or stops the boot. */
@Injectable()
export class Enhancers {
  constructor(
    @Inject(InstanceResolver) private readonly instances: InstanceResolver,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  async resolve<Kind extends keyof Kinds>(
    kind: Kind,
    declared: readonly unknown[],
    module: Module,
  ): Promise<Supplier<Kinds[Kind]>[]> {
    const suppliers: Supplier<unknown>[] = [];
    for (const enhancer of declared) suppliers.push(await this.supplierOf(kind, enhancer, module));
    return suppliers as Supplier<Kinds[Kind]>[];
  }

  // Read for each call, because an app may add global ones after the module has initialised.
  globalGuards(): Supplier<CanActivate>[] {
    return this.globals(this.config.getGlobalGuards(), this.config.getGlobalRequestGuards());
  }

  globalInterceptors(): Supplier<NestInterceptor>[] {
    return this.globals(this.config.getGlobalInterceptors(), this.config.getGlobalRequestInterceptors());
  }

  private globals<T>(instances: T[], scoped: InstanceWrapper[]): Supplier<T>[] {
    if (instances.length + scoped.length === 0) return [];
    const suppliers = instances.filter(isOfTheApp).map((instance): Supplier<T> => ({ instance }));
    for (const wrapper of scoped)
      suppliers.push({ resolve: (req) => this.instances.resolveFor(req, wrapper) as Promise<T> });
    return suppliers;
  }

  private async supplierOf(kind: keyof Kinds, enhancer: unknown, module: Module): Promise<Supplier<unknown>> {
    const method = METHODS[kind];
    const canRun = (instance: unknown): boolean =>
      typeof (instance as Record<string, unknown>)?.[method] === 'function';
    if (typeof enhancer !== 'function') {
      if (canRun(enhancer)) return { instance: enhancer };
      throw new Error(
        `one ${kind} is ${String(enhancer)}. Pass a class or an object with ${method}(); check for a circular import.`,
      );
    }
    const cannotApply = (reason: string, cause?: unknown): Error =>
      new Error(`the ${kind} ${enhancer.name} cannot be applied: ${reason}`, { cause });
    const supplier = await this.instances.ofClass(enhancer as Type, module).catch((error: unknown) => {
      const where =
        module.name === 'NavaiModule' ? 'NavaiModule.forRoot({ imports })' : `the imports of ${module.name}`;
      throw cannotApply(`add the modules that it needs to ${where}. ${messageOf(error)}`, error);
    });
    // The method may be a field, which only an instance has. One that is built per request fails when it runs.
    if (!supplier.resolve && !canRun(supplier.instance)) throw cannotApply(`give it a ${method}() method.`);
    return supplier;
  }
}
