import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { exploreExports } from '../discovery/export.explorer.js';
import { findLoaders } from '../discovery/folders/module-loaders.js';
import { ProviderExplorer } from '../discovery/provider.explorer.js';
import { Reporter } from '../errors/reporter.js';
import type { Module } from '../nest/container.js';
import { enhancersOf } from '../nest/metadata.js';
import { isToolName } from '../protocol/names.js';
import { messageOf } from '../protocol/thrown.js';
import { SchemaCompiler } from '../schema/schema.compiler.js';
import { Settings } from '../settings/settings.js';
import { describeFunction } from './describe-function.js';
import { Enhancers } from './enhancers.js';
import { FunctionCatalog } from './function.catalog.js';
import { FunctionPreparer } from './function.preparer.js';
import { GeneratedTypes, TYPES_COMMAND } from './generated-types.js';
import { ExecuteRoute, ModuleGuards } from './module-guards.js';
import type { PreparedFunction } from './prepared-function.js';
import { RouteDescriber } from './route/route.describer.js';

async function at<T>(place: string, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw new Error(`${place}: ${messageOf(error)}`, { cause: error });
  }
}

/** Builds the catalog, once, at boot. */
@Injectable()
export class CatalogLoader implements OnModuleInit {
  private loading?: Promise<void>;

  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(ProviderExplorer) private readonly explorer: ProviderExplorer,
    @Inject(RouteDescriber) private readonly routes: RouteDescriber,
    @Inject(FunctionPreparer) private readonly preparer: FunctionPreparer,
    @Inject(FunctionCatalog) private readonly catalog: FunctionCatalog,
    @Inject(Enhancers) private readonly enhancers: Enhancers,
    @Inject(ModuleGuards) private readonly moduleGuards: ModuleGuards,
    @Inject(ExecuteRoute) private readonly executeRoute: ExecuteRoute,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
  ) {}

  // A test may initialise both its module and the app made from it.
  onModuleInit(): Promise<void> {
    return (this.loading ??= this.load());
  }

  private async load(): Promise<void> {
    const warnings: string[] = [];
    const warn = (message: string): void => void warnings.push(this.reporter.forCaller(`[navai] ${message}`));
    const ownModule = [...this.modules.values()].find((module) => module.hasProvider(CatalogLoader)) as Module;
    const guards = await at('NavaiModule', () =>
      this.enhancers.resolve('guard', enhancersOf('guard', this.moduleGuards.constructor), ownModule),
    );
    const { target, guards: routeGuards } = this.executeRoute;
    const ofRoute = target ? enhancersOf('guard', target.handler) : [];
    routeGuards.push(...(await at('NavaiModule', () => this.enhancers.resolve('guard', ofRoute, ownModule))));

    const decorated = this.explorer.explore();
    const scanned = await exploreExports(await findLoaders(this.settings, warn), decorated, warn);
    const { types } = this.settings.options;
    const describing = {
      schemas: new SchemaCompiler(),
      routes: this.routes,
      types: types && new GeneratedTypes(types),
      warn,
    };
    const functions: PreparedFunction[] = [];
    for (const found of [...decorated, ...scanned]) {
      functions.push(
        await at(found.place, async () => this.preparer.prepare(await describeFunction(found, describing), ownModule)),
      );
      if (this.settings.sessionTools && !isToolName(found.name)) {
        warn(`Left "${found.name}" out of sessionTools: a tool's name has at most 64 characters.`);
      }
    }
    this.catalog.fill(functions, guards, warnings);

    const total = `${functions.length} function${functions.length === 1 ? '' : 's'}`;
    this.reporter.log(`Found ${total} (${decorated.length} decorated, ${scanned.length} scanned)`);
    for (const warning of warnings) this.reporter.warn(warning);
    const unchecked = functions.filter(({ input }) => input.unchecked.length > 0).length;
    if (unchecked > 0 && !types) {
      this.reporter.log(
        `${unchecked} of them ${unchecked === 1 ? 'has' : 'have'} parameters that nothing checks. ` +
          `Run ${TYPES_COMMAND}, and pass its export to NavaiModule as types.`,
      );
    }
  }
}
