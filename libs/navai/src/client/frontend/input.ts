import type { GeneratedFunction, GeneratedParameter, NavaiTypes } from '../../protocol/generated-types.js';
import { isRecord } from '../../protocol/json.js';
import { appendByArity, LIST_KEYS, readArguments } from '../../protocol/payload.js';
import { dereference, type Schema, toolSchema } from '../../protocol/tool-schema.js';
import type { ExportedFunction } from '../../protocol/types.js';
import type { FrontendSchema, NavaiFrontendFunctionOptions } from './define.js';
import { DATE_MARK, invalidInput, readInput } from './read-input.js';

/** How a frontend function is described to the model, and how a payload becomes its arguments. */
export interface Input {
  description?: string;
  parameters?: Schema;
  /** Throws for bad input. `value` is what a `confirm` summary is given. */
  read(payload: object): Promise<{ value: unknown; run(context: object): unknown }>;
}

const RUN_TYPES = 'Run "npx nestjs-navai types".';

// JSON Schema has no dates, and the standard leaves them to each library's own options.
const DATE = { type: 'string', format: 'date-time', [DATE_MARK]: true };
const LIBRARY_OPTIONS = {
  unrepresentable: 'any',
  override: (node: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: Schema }) =>
    void (node.zodSchema._zod.def.type === 'date' && Object.assign(node.jsonSchema, DATE)),
  errorMode: 'ignore',
  overrideSchema: (node: { valibotSchema: { type: string } }) =>
    node.valibotSchema.type === 'date' ? DATE : undefined,
};

function isObjectSchema(schema: Schema, root: Schema): boolean {
  const { type, anyOf, oneOf, allOf } = dereference(schema, root);
  const parts = (anyOf ?? oneOf ?? allOf) as Schema[] | undefined;
  return parts ? parts.every((part) => isObjectSchema(part, root)) : type === 'object';
}

/** Takes `{ args: [...] }` too, as the whole input or as its fields in order. */
function unwrapped(payload: object, schema: Schema, isWhole: boolean): object {
  const fields = Object.keys(toolSchema(schema).properties as object);
  const [key, ...others] = Object.keys(payload);
  const isWrapped = others.length === 0 && LIST_KEYS.includes(key) && !fields.includes(key);
  const list: unknown = isWrapped ? (payload as Schema)[key] : payload;
  if (!Array.isArray(list)) return payload;
  if (isWhole && list.length === 1 && isRecord(list[0])) return list[0];
  if (list.length > fields.length) throw invalidInput([`too many arguments; the fields are: ${fields.join(', ')}`]);
  return Object.fromEntries(list.map((value, index) => [fields[index], value]));
}

function schemaInput(entry: ExportedFunction, { '~standard': standard }: FrontendSchema): Input {
  const converter = (standard as { jsonSchema?: { input(options: object): Schema } } | undefined)?.jsonSchema;
  if (!converter)
    throw new Error('its inputSchema offers no JSON Schema. Use a Standard Schema, such as Zod 4.2 or later.');
  const parameters = converter.input({ target: 'draft-2020-12', libraryOptions: LIBRARY_OPTIONS });
  if (!isObjectSchema(parameters, parameters)) throw new Error('its inputSchema does not describe an object.');
  const read: Input['read'] = async (payload) => {
    const result = await standard.validate(readInput(unwrapped(payload, parameters, true), parameters, false));
    if (!result.issues) return { value: result.value, run: (context) => entry.invoke([result.value, context], []) };
    const pathOf = (path: readonly unknown[] = []): string =>
      path.map((step) => String(isRecord(step) ? step.key : step)).join('.') || 'input';
    throw invalidInput(result.issues.map(({ path, message }) => `${pathOf(path)}: ${message}`));
  };
  return { parameters, read };
}

function typedInput(entry: ExportedFunction, { parameters: declared }: GeneratedFunction, $defs: object): Input {
  if (entry.fn.length > declared.length) throw new Error(`its generated types are out of date. ${RUN_TYPES}`);
  const isContext = ({ context, name = '' }: GeneratedParameter): boolean => context || /^_?(context|ctx)$/.test(name);
  const filled = declared.filter((parameter) => parameter.schema && !parameter.omitted && !isContext(parameter));
  const nameOf = (parameter: GeneratedParameter): string => parameter.name ?? `arg${declared.indexOf(parameter) + 1}`;
  // A lone object is the input itself, as with a schema.
  const isWhole = filled.length === 1 && !filled[0].optional && isObjectSchema(filled[0].schema as Schema, { $defs });
  const fields = {
    type: 'object',
    properties: Object.fromEntries(filled.map((parameter) => [nameOf(parameter), parameter.schema])),
    required: filled.filter(({ optional, rest }) => !optional && !rest).map(nameOf),
    additionalProperties: false,
  };
  const parameters = { ...(isWhole ? filled[0].schema : fields), $defs };
  const read: Input['read'] = async (payload) => {
    const input = readInput(unwrapped(payload, parameters, isWhole), parameters, true) as Schema;
    const valueOf = (parameter: GeneratedParameter): unknown => (isWhole ? input : input[nameOf(parameter)]);
    const argumentsFor = (context: object): unknown[] =>
      declared.flatMap((parameter) => {
        if (!filled.includes(parameter)) return [isContext(parameter) ? context : undefined];
        return parameter.rest ? ((valueOf(parameter) ?? []) as unknown[]) : [valueOf(parameter)];
      });
    return { value: filled[0] && valueOf(filled[0]), run: (context) => entry.invoke(argumentsFor(context), []) };
  };
  return { parameters, read };
}

function untypedInput(entry: ExportedFunction): Input {
  const read: Input['read'] = async (payload) => {
    const { args, constructorArgs } = readArguments(payload, entry.method !== undefined);
    const run = (context: object): unknown =>
      entry.invoke(appendByArity(args, entry.fn.length, { context }), constructorArgs);
    return { value: args[0], run };
  };
  return { read };
}

// A bundler names a file from where the glob stands, and the command from the project's root.
const placeOf = (source = ''): string => source.replace(/^(\.{0,2}\/)*(src\/)?/, '').replace(/\.[cm]?[jt]sx?#/, '#');

/** Throws, in words for a warning, if the function's input cannot be checked as it asks. */
export function inputOf(
  entry: ExportedFunction,
  { inputSchema, description }: NavaiFrontendFunctionOptions<unknown>,
  types: NavaiTypes | undefined,
  warn: (message: string) => void,
): Input {
  if (types && types.version !== 1)
    throw new Error(`its generated types are of version ${types.version}. ${RUN_TYPES}`);
  const typed = types?.functions.find(({ source }) => placeOf(source) === placeOf(entry.source));
  const words = { description: description ?? typed?.description ?? entry.description };
  if (inputSchema) return { ...words, ...schemaInput(entry, inputSchema) };
  if (types && typed) return { ...words, ...typedInput(entry, typed, types.$defs) };
  if (types) warn(`${entry.source} has no generated types, so its arguments are unchecked. ${RUN_TYPES}`);
  return untypedInput(entry);
}
