import type { ServerResponse } from 'node:http';
import { NavaiError } from '../errors/navai.error.js';
import type { NavaiFunctionContext, NavaiRequest } from '../protocol/context.js';

interface CallOrigin {
  req: object;
  res?: object;
  signal?: AbortSignal;
}

// Guards such as ThrottlerGuard set headers, and a call from code has no response to take them.
const ignore = (): object => DETACHED_RESPONSE;
const DETACHED_RESPONSE: object = Object.freeze({ header: ignore, setHeader: ignore, getHeader: () => undefined });

/** One caller's request, and whether they still want an answer. */
export class Call {
  readonly req: NavaiRequest;
  readonly res: object;
  callId?: string;
  private readonly outerSignal?: AbortSignal;
  private controller?: AbortController;
  private joinedSignal?: AbortSignal;
  private cachedContext?: NavaiFunctionContext;

  constructor({ req, res, signal }: CallOrigin) {
    if (typeof req !== 'object' || req === null) throw new TypeError('Pass the request that guards check: { req }.');
    this.req = req as NavaiRequest;
    this.res = res ?? DETACHED_RESPONSE;
    this.outerSignal = signal;
  }

  /** Built on first use, like its signal: most functions read neither, and they cost more than the rest of a call. */
  get context(): NavaiFunctionContext {
    if (this.cachedContext) return this.cachedContext;
    const signal = (): AbortSignal => this.signal;
    const callId = (): string | undefined => this.callId;
    return (this.cachedContext = {
      req: this.req,
      get callId() {
        return callId();
      },
      get signal() {
        return signal();
      },
    });
  }

  get signal(): AbortSignal {
    const { signal } = this.watch();
    return this.outerSignal ? (this.joinedSignal ??= AbortSignal.any([signal, this.outerSignal])) : signal;
  }

  get hungUp(): boolean {
    const response = this.rawResponse;
    return this.outerSignal?.aborted === true || (response.destroyed === true && !response.writableEnded);
  }

  abort(reason: unknown): void {
    this.watch().abort(reason);
  }

  private get rawResponse(): Partial<ServerResponse> {
    return (this.res as { raw?: ServerResponse }).raw ?? this.res;
  }

  private watch(): AbortController {
    if (this.controller) return this.controller;
    const controller = (this.controller = new AbortController());
    const abortIfHungUp = (): void => {
      if (this.hungUp) controller.abort(new DOMException('The caller hung up.', 'AbortError'));
    };
    abortIfHungUp();
    this.rawResponse.once?.('close', abortIfHungUp);
    return controller;
  }
}

/** Nobody is left to read it; 499 is what proxies log for a caller who left. */
export const callerHungUp = (): NavaiError => new NavaiError(499, 'The caller hung up.');
