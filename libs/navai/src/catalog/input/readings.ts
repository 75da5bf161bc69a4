import { isRecord } from '../../protocol/json.js';
import { LIST_KEYS } from '../../protocol/payload.js';
import type { CombinedInput, Split } from '../../schema/combined-input.js';
import { takesObjects } from '../../schema/input-part.js';
import { isTyped } from '../../schema/json-schema.js';
import { mergeFields, parsed } from '../../schema/unwrap.js';
import { SENT_TWICE, tooManyArguments } from '../../schema/wording.js';

type Fields = Record<string, unknown>;

/** One way to read a payload. */
export interface Candidate extends Split {
  /** The caller gave the arguments by their places. */
  isInOrder?: boolean;
}

interface Shape {
  input: CombinedInput;
  hasRest: boolean;
  /** Drops what was sent for the places that the server fills. */
  withoutReserved(args: unknown[]): unknown[];
}

function byPlace({ input, hasRest, withoutReserved }: Shape, list: unknown[], others: Fields): Candidate {
  const { parts } = input;
  const args = withoutReserved(list);
  const last = parts.length - 1;
  const values = parts.map((_part, index) =>
    hasRest && index === last && args.length > last ? args.slice(last) : args[index],
  );
  const named = input.split(others, -1);
  // Beside a list of arguments, a key that names nothing has never counted. Stricter types are new.
  const isLax = args.length > 0 && parts.every(({ isUnsure }) => isUnsure);
  const issues = isLax ? [] : named.issues;
  named.values.forEach((value, index) => {
    if (values[index] === undefined) values[index] = value;
    else if (value !== undefined && value !== values[index])
      issues.push({ path: parts[index].name, message: SENT_TWICE });
  });
  if (!hasRest && args.slice(parts.length).some((extra) => extra !== null)) {
    issues.push(
      tooManyArguments(
        args.length,
        parts.map(({ name }) => name),
      ),
    );
  }
  return { values, issues, isInOrder: true };
}

function* fromList(shape: Shape, list: unknown[], others: Fields): Generator<Candidate> {
  const { input } = shape;
  yield byPlace(shape, list, others);
  const lone = list.length === 1 ? parsed(list[0]) : undefined;
  if (isRecord(lone) && Object.keys(lone).length > 0) yield input.split(mergeFields(others, lone));
  const { fieldNames } = input;
  if (input.parts.some((_part, index) => input.isSpread(index)) && list.length <= fieldNames.length) {
    yield input.split(mergeFields(others, Object.fromEntries(list.map((value, index) => [fieldNames[index], value]))));
  }
}

function* fromFields({ input }: Shape, fields: Fields): Generator<Candidate> {
  yield input.split(fields);
  const keys = Object.keys(fields);
  const [first] = input.parts;
  if (input.isSpread(0) && keys.length === 1 && keys[0] === first.name)
    yield { values: [fields[first.name]], issues: [] };
  // An object that is listed under its name may still come as its fields, or as the whole payload.
  const absent = input.parts.map(
    (part, index) =>
      !input.isSpread(index) &&
      !Object.hasOwn(fields, part.name) &&
      isTyped(part.validator.schema) &&
      takesObjects(part),
  );
  if (keys.length > 0 && absent[0]) yield { values: [fields], issues: [] };
  if (absent.indexOf(true) >= 0 && absent.indexOf(true) === absent.lastIndexOf(true))
    yield input.split(fields, absent.indexOf(true));
}

function wrappedList(fields: Fields): [key: string, list: unknown[]] | undefined {
  for (const key of LIST_KEYS) {
    const list = parsed(fields[key]);
    if (Array.isArray(list) && (list.length > 0 || key !== 'methodArgs')) return [key, list];
  }
  return Object.hasOwn(fields, 'value') ? ['value', [fields.value]] : undefined;
}

/** Models send the wrappers that they do not use as null or as empty lists. */
function withoutFillers(payload: Fields, input: CombinedInput): Fields {
  const isFiller = (key: string, value: unknown = payload[key]): boolean =>
    !input.hasField(key) &&
    (key === 'constructorArgs' ||
      (LIST_KEYS.includes(key) && (value === null || (Array.isArray(value) && value.length === 0))));
  const keys = Object.keys(payload);
  if (!keys.some((key) => isFiller(key))) return payload;
  return Object.fromEntries(keys.filter((key) => !isFiller(key)).map((key) => [key, payload[key]]));
}

/** The ways to read a payload, the one that wins first. The first that fits is taken. */
export function* candidatesOf(shape: Shape, payload: object): Generator<Candidate> {
  if (Array.isArray(payload)) {
    if (payload.length > 0) yield byPlace(shape, [payload], {});
    return yield* fromList(shape, payload, {});
  }
  const { input } = shape;
  const fields = withoutFillers(payload as Fields, input);
  const wrapped = wrappedList(fields);
  if (!wrapped) return yield* fromFields(shape, fields);

  const [key, list] = wrapped;
  const { [key]: _wrapper, ...others } = fields;
  if (!input.hasField(key)) {
    yield* fromList(shape, list, others);
    // `value` may also be a key of an object that the function takes.
    return key === 'value' ? yield* fromFields(shape, fields) : undefined;
  }
  // A field has the wrapper's name. Alone, it is still the wrapper wherever that reading fits.
  if (!Object.keys(others).some((name) => input.hasField(name))) yield byPlace(shape, list, others);
  yield* fromFields(shape, fields);
}
