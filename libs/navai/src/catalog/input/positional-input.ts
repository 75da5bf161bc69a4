import { badRequest } from '../../errors/navai.error.js';
import { readArguments } from '../../protocol/payload.js';
import type { CallerArguments } from '../../protocol/types.js';
import type { NavaiInputIssue } from '../../protocol/wire.js';
import { type InputPart, isUnchecked, readPart } from '../../schema/input-part.js';
import { isTyped } from '../../schema/json-schema.js';
import { invalidInput } from '../../schema/wording.js';
import type { ParameterList } from '../parameter-list.js';
import type { CallInput, FunctionInput, Pipes } from './function-input.js';

// Well below the count at which a spread overflows the stack.
const MAX_ARGUMENTS = 1000;

export function refuseLongLists({ args, constructorArgs }: CallerArguments): void {
  if (args.length <= MAX_ARGUMENTS && constructorArgs.length <= MAX_ARGUMENTS) return;
  throw badRequest(`A call takes at most ${MAX_ARGUMENTS} arguments. Send a long list as one array argument.`);
}

export const sentArguments = ({ args, constructorArgs }: CallerArguments): unknown =>
  constructorArgs.length > 0 ? { args, constructorArgs } : args;

/**
 * For a function whose first parameter may be anything. It takes the whole payload there, so its parameters cannot be
 * named. Later ones that have a type are checked in their places.
 */
export class PositionalInput implements FunctionInput {
  readonly signature: string;
  readonly unchecked: string[];
  private readonly isCheckedAnywhere: boolean;

  constructor(
    private readonly list: ParameterList,
    private readonly parts: InputPart[],
    private readonly isMethod: boolean,
  ) {
    this.signature = list.signature;
    this.unchecked = list.callers.filter((_slot, index) => isUnchecked(parts[index])).map(({ label }) => label);
    this.isCheckedAnywhere = parts.some(({ validator }) => isTyped(validator.schema));
  }

  hasField(): boolean {
    return false;
  }

  read(payload: object, pipes?: Pipes): CallInput | Promise<CallInput> {
    const listed = readArguments(payload, this.isMethod);
    refuseLongLists(listed);
    const { constructorArgs } = listed;
    const screened = this.list.screen(listed.args);
    if (pipes) {
      const sent = sentArguments({ args: screened, constructorArgs });
      return pipes(screened).then((piped) => ({ args: this.checked(piped), constructorArgs, sent }));
    }
    const args = this.checked(screened);
    return { args, constructorArgs, sent: sentArguments({ args, constructorArgs }) };
  }

  fieldsOf({ args }: CallInput): unknown {
    const { callers } = this.list;
    if (callers.length === 1 && !callers[0].isRest) return args[0];
    return Object.fromEntries(
      this.parts.map(({ name }, index) => [name, callers[index].isRest ? args.slice(index) : args[index]]),
    );
  }

  shown({ sent }: CallInput): unknown {
    return Array.isArray(sent) && sent.length === 1 ? sent[0] : sent;
  }

  private checked(args: unknown[]): unknown[] {
    if (!this.isCheckedAnywhere) return args;
    const issues: NavaiInputIssue[] = [];
    const checked = [...args];
    this.parts.forEach((part, index) => {
      const { isRest } = this.list.callers[index];
      const reading = readPart(part, isRest ? args.slice(index) : args[index]);
      issues.push(
        ...reading.issues.map(({ path, message }) => ({ path: path ? `${part.name}.${path}` : part.name, message })),
      );
      if (isRest) checked.splice(index, Infinity, ...((reading.value as unknown[] | undefined) ?? []));
      else if (index < args.length) checked[index] = reading.value;
    });
    if (issues.length > 0) throw invalidInput(issues);
    return checked;
  }
}
