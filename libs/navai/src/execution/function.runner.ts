import { type ArgumentMetadata, Inject, Injectable, type Type } from '@nestjs/common';
import { isObservable, lastValueFrom, ReplaySubject, takeUntil } from 'rxjs';
import { Enhancers } from '../catalog/enhancers.js';
import type { PreparedFunction } from '../catalog/prepared-function.js';
import { NavaiError } from '../errors/navai.error.js';
import { Reporter } from '../errors/reporter.js';
import { executionContext } from '../nest/execution-context.js';
import { supply } from '../nest/instance.resolver.js';
import { isThenable, withDeadline } from '../protocol/deadline.js';
import { toJson } from '../protocol/json.js';
import { fieldOf, messageOf, textOf } from '../protocol/thrown.js';
import { Settings } from '../settings/settings.js';
import type { CallInput } from './call-input.js';
import { type Call, callerHungUp } from './call.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { runInterceptors, runPipes } from './run-enhancers.js';

/** Runs a function whose call has been admitted, and turns whatever happens into an outcome. */
@Injectable()
export class FunctionRunner {
  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(Enhancers) private readonly enhancers: Enhancers,
  ) {}

  /** Never throws or rejects. A function that returns at once costs no promise and no timer. */
  run(fn: PreparedFunction, call: Call, input: CallInput): Outcome | Promise<Outcome> {
    try {
      const result = this.intercepted(fn, call, input);
      if (!isThenable(result) && !isObservable(result)) return this.success(fn, result);
      return this.awaited(fn, call, result);
    } catch (thrown) {
      return outcomeOf(this.failure(fn, thrown));
    }
  }

  /** For what the function's own code threw: its body, its validators, its pipes or its summary. */
  failure({ found }: PreparedFunction, thrown: unknown): NavaiError {
    const detail = this.settings.maskErrors ? '.' : `: ${textOf(thrown)}`;
    return this.reporter.toFailure(thrown, `Function "${found.name}" failed`, `Function execution failed${detail}`);
  }

  private awaited(fn: PreparedFunction, call: Call, pending: unknown): Promise<Outcome> {
    const { name } = fn.found;
    const deadline = new ReplaySubject<void>(1);
    const settle = async (): Promise<Outcome> => {
      try {
        const result = await pending;
        if (!isObservable(result)) return this.success(fn, result);
        const untilDeadline = result.pipe(takeUntil(deadline));
        return this.success(fn, await lastValueFrom(untilDeadline, { defaultValue: undefined }));
      } catch (thrown) {
        // A function that stops because its signal aborted has done as it was asked.
        const obeyedSignal = call.signal.aborted && /^(Abort|Timeout)Error$/.test(fieldOf(thrown, 'name') ?? '');
        return obeyedSignal ? { ...outcomeOf(callerHungUp()), cutShort: true } : outcomeOf(this.failure(fn, thrown));
      }
    };
    return withDeadline(settle(), fn.timeoutMs, () => {
      const message = `${name} did not finish within ${fn.timeoutMs} ms`;
      this.reporter.warn(message);
      call.abort(new DOMException(message, 'TimeoutError'));
      deadline.next();
      const error = `${message}. It may still take effect, so check before calling it again.`;
      return { ...outcomeOf(new NavaiError(504, error)), cutShort: true };
    });
  }

  private intercepted(fn: PreparedFunction, call: Call, input: CallInput): unknown {
    const globals = this.settings.globalInterceptors ? this.enhancers.globalInterceptors() : [];
    if (globals.length + fn.interceptors.length === 0) return this.invoke(fn, call, input);
    return runInterceptors([...globals, ...fn.interceptors], call, fn.found, () => this.invoke(fn, call, input));
  }

  private invoke(fn: PreparedFunction, call: Call, { args, constructorArgs }: CallInput): unknown {
    const { found, parameterList, instance } = fn;
    const arranged = fn.input ? parameterList.arrangeInput(args[0], call) : parameterList.arrange(args, call);
    if (instance?.resolve || fn.injected.length > 0)
      return this.invokeInjected(fn, call, [...arranged], constructorArgs);
    return found.invoke(instance?.instance as object, arranged, constructorArgs);
  }

  // Inside the interceptors, as on a route: a parameter decorator may read what one of them put on the request.
  private async invokeInjected(
    fn: PreparedFunction,
    call: Call,
    args: unknown[],
    constructorArgs: unknown[],
  ): Promise<unknown> {
    const context = executionContext(call, fn.found);
    for (const { index, data, extract, resolvedPipes } of fn.injected) {
      const metadata: ArgumentMetadata = { type: 'custom', data, metatype: fn.parameterTypes[index] as Type };
      args[index] = await runPipes(resolvedPipes, call, await extract(context), metadata);
    }
    const instance = fn.instance && (await supply(fn.instance, call.req));
    return fn.found.invoke(instance as object, args, constructorArgs);
  }

  private success(fn: PreparedFunction, result: unknown): Outcome {
    let json: string | undefined;
    try {
      json = toJson(result);
    } catch (error) {
      return this.withoutResult(fn, /circular/i.test(messageOf(error)) ? 'is circular' : 'is not JSON', error);
    }
    if (json === undefined) return { status: 200, json: `${fn.replyStart}}` };
    const { maxResultBytes } = this.settings;
    // A UTF-16 unit is at most three bytes, so a short result needs no count.
    if (json.length * 3 > maxResultBytes && Buffer.byteLength(json) > maxResultBytes) {
      return this.withoutResult(fn, `is over ${maxResultBytes} bytes`, 'see maxResultBytes');
    }
    return { status: 200, json: `${fn.replyStart},"result":${json}}` };
  }

  private withoutResult({ found }: PreparedFunction, reason: string, cause: unknown): Outcome {
    this.reporter.error(`The result of "${found.name}" ${reason}`, cause);
    return outcomeOf(new NavaiError(500, `${found.name} did run, but its result ${reason}, so it cannot be sent.`));
  }
}
