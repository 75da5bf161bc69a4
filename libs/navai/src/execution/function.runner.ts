import { Inject, Injectable } from '@nestjs/common';
import { isObservable, lastValueFrom, ReplaySubject } from 'rxjs';
// Nest allows RxJS 7.1, which has its operators only here.
import { takeUntil } from 'rxjs/operators';
import { Enhancers } from '../catalog/enhancers.js';
import type { CallInput } from '../catalog/input/function-input.js';
import type { PreparedFunction } from '../catalog/prepared-function.js';
import { NavaiError } from '../errors/navai.error.js';
import { Reporter } from '../errors/reporter.js';
import { isThenable, withDeadline } from '../protocol/deadline.js';
import { isAbort, messageOf } from '../protocol/thrown.js';
import { Settings } from '../settings/settings.js';
import { type Call, callerHungUp } from './call.js';
import { FailureMapper } from './failure.mapper.js';
import { invoke } from './invoke.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { collect, isGenerated, resultJson, ResultTooLarge } from './result.js';
import { runInterceptors } from './run-enhancers.js';

/** Runs a function whose call has been admitted, and turns whatever happens into an outcome. */
@Injectable()
export class FunctionRunner {
  private readonly cleanText = (text: string): string => this.reporter.forCaller(text);

  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(Enhancers) private readonly enhancers: Enhancers,
    @Inject(FailureMapper) private readonly failures: FailureMapper,
  ) {}

  /** Never throws or rejects. A function that returns at once costs no promise and no timer. */
  run(fn: PreparedFunction, call: Call, start: () => unknown): Outcome | Promise<Outcome> {
    try {
      if (call.record) call.record.hasRun = true;
      call.listener?.started(fn.found.options.background === true);
      const result = start();
      if (!isThenable(result) && !isObservable(result) && !isGenerated(result)) return this.success(fn, result);
      return this.awaited(fn, call, result);
    } catch (thrown) {
      return this.failures.ofFunction(fn.found.name, call, thrown);
    }
  }

  /** Calls a method or an export, inside its interceptors. */
  intercepted(fn: PreparedFunction, call: Call, input: CallInput): unknown {
    const globals = this.settings.globalInterceptors ? this.enhancers.globalInterceptors() : [];
    if (globals.length + fn.interceptors.length === 0) return invoke(fn, call, input);
    // A serializer must see what a generator yields, or it would hide nothing.
    const next = async (): Promise<unknown> => this.listed(await invoke(fn, call, input), call);
    return runInterceptors([...globals, ...fn.interceptors], call, fn.found, next);
  }

  private listed(result: unknown, call: Call): unknown {
    return isGenerated(result) ? collect(result, this.settings.maxResultBytes, call.signal) : result;
  }

  private awaited(fn: PreparedFunction, call: Call, pending: unknown): Promise<Outcome> {
    const { name } = fn.found;
    const deadline = new ReplaySubject<void>(1);
    const settle = async (): Promise<Outcome> => {
      try {
        const result = await pending;
        if (!isObservable(result))
          return this.success(fn, isGenerated(result) ? await this.listed(result, call) : result);
        const untilDeadline = result.pipe(takeUntil(deadline));
        return this.success(fn, await lastValueFrom(untilDeadline, { defaultValue: undefined }));
      } catch (thrown) {
        if (thrown instanceof ResultTooLarge) return this.tooLarge(fn);
        // A function that stops because its signal aborted has done as it was asked.
        return call.signal.aborted && isAbort(thrown)
          ? { ...outcomeOf(callerHungUp()), cutShort: true }
          : this.failures.ofFunction(name, call, thrown);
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

  private success(fn: PreparedFunction, result: unknown): Outcome {
    let json: string | undefined;
    try {
      json = resultJson(result, this.cleanText);
    } catch (error) {
      return this.withoutResult(fn, /circular/i.test(messageOf(error)) ? 'is circular' : 'is not JSON', error);
    }
    if (json === undefined) return { status: 200, json: `${fn.replyStart}}` };
    const { maxResultBytes } = this.settings;
    // A UTF-16 unit is at most three bytes, so a short result needs no count.
    if (json.length * 3 > maxResultBytes && Buffer.byteLength(json) > maxResultBytes) return this.tooLarge(fn);
    return { status: 200, json: `${fn.replyStart},"result":${json}}` };
  }

  private tooLarge(fn: PreparedFunction): Outcome {
    return this.withoutResult(fn, `is over ${this.settings.maxResultBytes} bytes`, 'see maxResultBytes');
  }

  private withoutResult({ found }: PreparedFunction, reason: string, cause: unknown): Outcome {
    this.reporter.error(`The result of "${found.name}" ${reason}`, cause);
    return outcomeOf(new NavaiError(500, `${found.name} did run, but its result ${reason}, so it cannot be sent.`));
  }
}
