import { Inject, Injectable } from '@nestjs/common';
import { Enhancers } from '../catalog/enhancers.js';
import { FunctionCatalog } from '../catalog/function.catalog.js';
import type { PreparedFunction } from '../catalog/prepared-function.js';
import { NavaiError } from '../errors/navai.error.js';
import { Reporter } from '../errors/reporter.js';
import type { Target } from '../nest/execution-context.js';
import { UNKNOWN_FUNCTION } from '../protocol/wire.js';
import { Settings } from '../settings/settings.js';
import type { Call } from './call.js';
import { runGuards } from './run-enhancers.js';

/** What guards see when a call names no function. It has no metadata, so nothing marks it public. */
const NO_FUNCTION: Target = { classRef: class NavaiUnknownFunction {}, handler: function unknownFunction() {} };

/** Who may see a function, and who may call it. */
@Injectable()
export class AccessPolicy {
  private readonly reportedFaults = new WeakSet<PreparedFunction>();

  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(FunctionCatalog) private readonly catalog: FunctionCatalog,
    @Inject(Enhancers) private readonly enhancers: Enhancers,
  ) {}

  async visibleTo(call: Call): Promise<PreparedFunction[]> {
    const all = [...this.catalog.all()];
    const answers = await Promise.all(all.map((fn) => this.isVisible(fn, call)));
    return all.filter((_fn, index) => answers[index]);
  }

  /** Gives the function back if the caller may call it. Throws a guard's refusal, or the 404. */
  async admit(call: Call, fn: PreparedFunction | undefined): Promise<PreparedFunction> {
    const { moduleGuards } = this.catalog;
    if (moduleGuards.length > 0) await runGuards(moduleGuards, call, fn?.found ?? NO_FUNCTION);
    const globalGuards = this.enhancers.globalGuards();
    if (fn) {
      // The route ran the global guards too, but only here do they see the function's metadata.
      let refusal: { reason: unknown } | undefined;
      if (globalGuards.length > 0) {
        await runGuards(globalGuards, call, fn.found).catch((reason: unknown) => (refusal = { reason }));
      }
      if (!this.canHide(fn) || (await this.isVisible(fn, call))) {
        if (refusal) throw refusal.reason;
        if (fn.guards.length > 0) await runGuards(fn.guards, call, fn.found);
        return fn;
      }
    }
    // The 404 gives names away, and the guards so far may have passed only because the route or a hidden function is public.
    await runGuards(fn ? [...moduleGuards, ...globalGuards] : globalGuards, call, NO_FUNCTION);
    const names = (await this.visibleTo(call)).map(({ found }) => found.name);
    throw new NavaiError(404, UNKNOWN_FUNCTION, { available_functions: names });
  }

  /** For a request too malformed to name a function: guards still answer first. */
  async admitUnnamed(call: Call): Promise<void> {
    await runGuards([...this.catalog.moduleGuards, ...this.enhancers.globalGuards()], call, NO_FUNCTION);
  }

  private canHide(fn: PreparedFunction): boolean {
    return !!(fn.found.options.visible ?? this.settings.options.visible);
  }

  private async isVisible(fn: PreparedFunction, { context }: Call): Promise<boolean> {
    const { options: ofModule } = this.settings;
    const { options: ofFunction } = fn.found;
    try {
      if (ofModule.visible && !(await ofModule.visible(fn.definition, context))) return false;
      return !ofFunction.visible || !!(await ofFunction.visible(context));
    } catch (error) {
      // Once for each function: every list would repeat it.
      if (!this.reportedFaults.has(fn)) this.reporter.error(`visible threw, so "${fn.found.name}" is hidden`, error);
      this.reportedFaults.add(fn);
      return false;
    }
  }
}
