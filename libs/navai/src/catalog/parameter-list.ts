import { badRequest } from '../errors/navai.error.js';
import { appendByArity, type ContextHolder } from '../protocol/payload.js';
import type { Callable } from '../protocol/types.js';
import { type Parameter, parametersOf, unnamedParameter } from './parameters.js';

interface ParameterMarks {
  /** Places marked `@NavaiContext()`. */
  context?: number[];
  /** Places that a parameter decorator fills. */
  injected?: number[];
  /** The declared count, which stays right when a wrapper hides the parameter list. */
  count?: number;
  /** Scanned functions get the context after their arguments if they declare room for it. */
  appendsByArity: boolean;
}

function hasRequestShape(argument: unknown): boolean {
  const req = (argument as { req?: unknown } | null | undefined)?.req;
  return typeof req === 'object' && req !== null;
}

/** Decides which places of a function a caller fills, and keeps the caller out of the rest. */
export class ParameterList {
  /** The places that take the caller's arguments. */
  readonly callerPlaces: number[];
  private readonly parameters: Parameter[];
  private readonly contextPlaces: number[];
  private readonly reservedPlaces: number[];
  private readonly arity: number;

  constructor(fn: Callable, { context = [], injected = [], count = 0, appendsByArity }: ParameterMarks) {
    const parsed = parametersOf(fn);
    const length = Math.max(count, ...[...context, ...injected].map((place) => place + 1));
    this.parameters =
      parsed.length < length ? Array.from({ length }, (_item, index) => unnamedParameter(index)) : parsed;
    const places = this.parameters.map((_parameter, place) => place);
    this.contextPlaces = places.filter(
      (place) => context.includes(place) || (this.parameters[place].looksLikeContext && !injected.includes(place)),
    );
    this.reservedPlaces = places.filter((place) => this.contextPlaces.includes(place) || injected.includes(place));
    this.callerPlaces = places.filter((place) => !this.reservedPlaces.includes(place));
    this.arity = appendsByArity ? fn.length : 0;
  }

  /** Such as `args: [status, limit?]`. */
  get signature(): string {
    const labels = this.callerPlaces.map((place) => {
      const { label, hasDefault, isRest } = this.parameters[place];
      return isRest ? `...${label}` : hasDefault ? `${label}?` : label;
    });
    return `args: [${labels.join(', ')}]`;
  }

  /** The caller's arguments, less any that were sent for a reserved place. Throws a 400 for a forged context. */
  screen(args: unknown[]): unknown[] {
    if (this.contextPlaces.length === 0 && args.some(hasRequestShape)) {
      throw badRequest('An argument has a "req" object, which would stand in for the context. Leave it out.');
    }
    // A list that fits follows the signature, which omits reserved places. A longer one counts them.
    const fits = args.length <= this.callerPlaces.length || this.parameters.at(-1)?.isRest;
    return fits ? args : args.filter((_argument, place) => !this.reservedPlaces.includes(place));
  }

  /** Lays screened arguments out around the context. Injected places stay empty. */
  arrange(args: unknown[], holder: ContextHolder): unknown[] {
    const arranged = this.around(args, holder);
    if (this.contextPlaces.length === 0) return appendByArity(arranged, this.arity, holder);
    if (args.length === 0 && this.callerPlaces[0] === 0 && !this.parameters[0].hasDefault) arranged[0] = {};
    return arranged;
  }

  /** The same for a typed function, which is called as `(input, context)`. */
  arrangeInput(input: unknown, holder: ContextHolder): unknown[] {
    return this.around(this.contextPlaces.length > 0 ? [input] : [input, holder.context], holder);
  }

  private around(args: unknown[], holder: ContextHolder): unknown[] {
    if (this.reservedPlaces.length === 0) return args;
    const arranged = [...args];
    for (const place of this.reservedPlaces) {
      while (arranged.length < place) arranged.push(undefined);
      arranged.splice(place, 0, this.contextPlaces.includes(place) ? holder.context : undefined);
    }
    return arranged;
  }
}
