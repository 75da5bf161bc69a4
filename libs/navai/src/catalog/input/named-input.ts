import { readArguments } from '../../protocol/payload.js';
import type { NavaiInputIssue } from '../../protocol/wire.js';
import { CombinedInput, type Split } from '../../schema/combined-input.js';
import { type InputPart, isUnchecked, readPart } from '../../schema/input-part.js';
import { accept, type Reading } from '../../schema/reading.js';
import { validate } from '../../schema/validate.js';
import { invalidInput } from '../../schema/wording.js';
import type { ParameterList } from '../parameter-list.js';
import type { CallInput, FunctionInput, Pipes } from './function-input.js';
import { guessedSchema } from './parts.js';
import { refuseLongLists, sentArguments } from './positional-input.js';
import { type Candidate, candidatesOf } from './readings.js';

interface Attempt extends Split {
  readings: Reading[];
  faults: number;
}

/** For a function whose parameters are the named fields of one input. */
export class NamedInput implements FunctionInput {
  readonly parameters: Record<string, unknown>;
  readonly signature: string;
  readonly unchecked: string[];
  private readonly input: CombinedInput;
  private readonly hasRest: boolean;
  private readonly hasValidators: boolean;

  constructor(
    private readonly list: ParameterList,
    /** As they are read in order. A type that was only guessed counts where the caller names the parameter. */
    private readonly parts: InputPart[],
    private readonly takesConstructorArgs: boolean,
  ) {
    const named = parts.map((part, index) => {
      const schema = guessedSchema(list.callers[index]);
      return schema ? { ...part, validator: { schema } } : part;
    });
    this.input = new CombinedInput(named);
    this.parameters = this.input.parameters;
    this.signature = this.input.signature;
    this.unchecked = parts.filter(isUnchecked).map(({ name }) => name);
    this.hasRest = !!list.callers.at(-1)?.isRest;
    this.hasValidators = parts.some(({ validator }) => validator.validate);
  }

  hasField(name: string): boolean {
    return this.input.hasField(name);
  }

  read(payload: object, pipes?: Pipes): CallInput | Promise<CallInput> {
    const constructorArgs = this.takesConstructorArgs ? readArguments(payload, true).constructorArgs : [];
    const best = this.bestReading(payload);
    // A pipe may be what gives a parameter its emitted type, as when it splits text into a list.
    if (pipes && this.parts.every(({ isUnsure }) => isUnsure)) return this.pipedFirst(best, pipes);
    const args = this.toArguments(best.readings.map(({ value }) => value));
    const input = { args, constructorArgs, sent: sentArguments({ args, constructorArgs }) };
    refuseLongLists(input);
    if (this.hasValidators) return this.validated(best, input, pipes);
    this.refuseFaults(best);
    return pipes ? pipes(args).then((piped) => ({ ...input, args: piped })) : input;
  }

  fieldsOf({ args }: CallInput): unknown {
    return this.input.join(this.toValues(args));
  }

  shown(input: CallInput): unknown {
    return Array.isArray(input.sent) ? (this.fieldsOf({ ...input, args: input.sent }) ?? {}) : input.sent;
  }

  private bestReading(payload: object): Attempt {
    const { input, hasRest, list } = this;
    let best: Attempt | undefined;
    for (const candidate of candidatesOf(
      { input, hasRest, withoutReserved: (args) => list.withoutReserved(args) },
      payload,
    )) {
      const attempt = this.attempt(candidate);
      if (attempt.faults === 0) return attempt;
      if (!best || attempt.faults < best.faults) best = attempt;
    }
    // With only a guess at its type, the first parameter may also be an object that takes the whole payload.
    const namesNothing = !Object.keys(payload).some((key) => input.hasField(key));
    if (!list.callers[0] || !guessedSchema(list.callers[0]) || !namesNothing) return best as Attempt;
    return this.attempt({ values: readArguments(payload, true).args, issues: [], isInOrder: true });
  }

  private attempt({ values, issues, isInOrder }: Candidate): Attempt {
    const parts = isInOrder ? this.parts : this.input.parts;
    const readings = parts.map((part, index) => {
      const sent = values[index];
      if (sent !== undefined || !this.input.isSpread(index)) return readPart(part, sent);
      return part.isRequired ? readPart(part, {}) : accept(undefined, false);
    });
    const faults = readings.reduce((sum, reading) => sum + reading.issues.length, issues.length);
    return { values, issues, readings, faults };
  }

  private toValues(args: unknown[]): unknown[] {
    const last = this.parts.length - 1;
    return this.hasRest ? this.parts.map((_part, index) => (index === last ? args.slice(last) : args[index])) : args;
  }

  private toArguments(values: unknown[]): unknown[] {
    const rest = this.hasRest ? values.pop() : undefined;
    // No missing argument trails, so that a call by name has the digest of the same call in order.
    while (!Array.isArray(rest) && values.length > 0 && values.at(-1) === undefined) values.pop();
    return Array.isArray(rest) ? [...values, ...rest] : values;
  }

  private refuseFaults({ readings, issues, faults, values }: Attempt): void {
    if (faults > 0)
      throw invalidInput([
        ...issues,
        ...readings.flatMap((reading, index) => this.input.located(index, reading.issues)),
      ]);
    if (this.unchecked.length === 0) return;
    const unread = values.map((value, index) => (this.unchecked.includes(this.parts[index]?.name) ? value : undefined));
    this.list.screen(unread);
  }

  private async validated(best: Attempt, input: CallInput, pipes?: Pipes): Promise<CallInput> {
    const issues: NavaiInputIssue[] = [...best.issues];
    const values: unknown[] = [];
    for (const [index, reading] of best.readings.entries()) {
      const { validator } = this.parts[index];
      // A schema may have a default of its own.
      const isAbsent = reading.value === undefined && (validator.needsValue ?? true);
      const verdict = isAbsent ? reading : await validate(validator, reading);
      issues.push(...this.input.located(index, verdict.issues ?? []));
      values.push(verdict.value);
    }
    if (issues.length > 0) throw invalidInput(issues);
    this.refuseFaults(best);
    const args = this.toArguments(values);
    return { ...input, args: pipes ? await pipes(args) : args };
  }

  private async pipedFirst(best: Attempt, pipes: Pipes): Promise<CallInput> {
    if (best.issues.length > 0) this.refuseFaults(best);
    const sent = this.toArguments([...best.values]);
    refuseLongLists({ args: sent, constructorArgs: [] });
    const piped = this.attempt({ values: this.toValues(await pipes(sent)), issues: [], isInOrder: true });
    this.refuseFaults(piped);
    return { args: this.toArguments(piped.readings.map(({ value }) => value)), constructorArgs: [], sent };
  }
}
