import { badRequest } from '../errors/navai.error.js';
import { appendByArity, type ContextHolder } from '../protocol/payload.js';
import { callerSlots, type Slot } from './slots.js';

export interface Layout {
  /** The context follows the arguments if there are fewer than this, and no parameter is the context. */
  appendsBelow: number;
  /** It never takes a place before this one. */
  appendsFrom?: number;
  /** Whether a first parameter gets `{}` when the caller sent nothing and the context follows. */
  padsFirst: boolean;
}

function hasRequestShape(argument: unknown): boolean {
  const req = (argument as { req?: unknown } | null | undefined)?.req;
  return typeof req === 'object' && req !== null;
}

/** Lays a caller's arguments out, and keeps the caller out of the places that the server fills. */
export class ParameterList {
  /** The parameters that take the caller's arguments. */
  readonly callers: Slot[];
  private readonly reserved: Slot[];
  private readonly hasContext: boolean;

  constructor(
    readonly slots: Slot[],
    private readonly layout: Layout,
  ) {
    this.callers = callerSlots(slots);
    // An empty rest parameter takes no place.
    this.reserved = slots.filter(({ role, isRest }) => role !== 'caller' && !(role === 'empty' && isRest));
    this.hasContext = slots.some(({ role }) => role === 'context');
  }

  /** Such as `args: [status, limit?]`. */
  get signature(): string {
    const labels = this.callers.map(({ label, hasDefault, isRest }) =>
      isRest ? `...${label}` : hasDefault ? `${label}?` : label,
    );
    return `args: [${labels.join(', ')}]`;
  }

  /** The caller's arguments, less any that were sent for a reserved place. Throws a 400 for a forged context. */
  screen(args: unknown[]): unknown[] {
    if (!this.hasContext && args.some(hasRequestShape)) {
      throw badRequest('An argument has a "req" object, which would stand in for the context. Leave it out.');
    }
    return this.withoutReserved(args);
  }

  withoutReserved(args: unknown[]): unknown[] {
    // A list that fits follows the signature, which omits reserved places. A longer one counts them.
    const fits = args.length <= this.callers.length || this.slots.at(-1)?.isRest;
    return fits ? args : args.filter((_argument, place) => (this.slots[place]?.role ?? 'caller') === 'caller');
  }

  /** Lays screened arguments out around the context. Injected places stay empty. */
  arrange(args: unknown[], holder: ContextHolder): unknown[] {
    const arranged = this.reserved.length === 0 ? args : [...args];
    for (const { place, role } of this.reserved) {
      while (arranged.length < place) arranged.push(undefined);
      arranged.splice(place, 0, role === 'context' ? holder.context : undefined);
    }
    if (!this.hasContext) {
      const { appendsBelow, appendsFrom = 0 } = this.layout;
      const isShort = arranged.length < appendsFrom && appendsFrom < appendsBelow;
      return isShort
        ? [...Array.from({ length: appendsFrom }, (_item, place) => arranged[place]), holder.context]
        : appendByArity(arranged, appendsBelow, holder);
    }
    const [first] = this.slots;
    if (args.length === 0 && this.layout.padsFirst && first.role === 'caller' && !first.hasDefault) arranged[0] = {};
    return arranged;
  }
}
