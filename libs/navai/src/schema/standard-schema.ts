import { messageOf } from '../protocol/thrown.js';
import type { NavaiInputIssue } from '../protocol/wire.js';
import { dateSchema, type JsonSchema } from './json-schema.js';
import type { Validator } from './validator.js';

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/** The part of the Standard Schema interface that this library uses. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly types?: { readonly output: Output };
  };
}

interface JsonSchemaConverter {
  input(options: { target: string; libraryOptions?: object }): JsonSchema;
}

const ZOD_TYPES_WITHOUT_JSON = /^(bigint|symbol|undefined|void|nan|custom|function|map|set|file|promise)$/;

// JSON Schema has no dates, and the standard leaves them to each library's own options.
const DATE_OPTIONS: Record<string, object> = {
  zod: {
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }: { zodSchema: { _zod: { def: { type: string } } }; jsonSchema: JsonSchema }) {
      const { type } = zodSchema._zod.def;
      if (type === 'date') Object.assign(jsonSchema, dateSchema());
      if (ZOD_TYPES_WITHOUT_JSON.test(type)) throw new Error(`JSON has no ${type}`);
    },
  },
  valibot: {
    overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) =>
      valibotSchema.type === 'date' ? dateSchema() : undefined,
    // These only check further or tidy up, and the validator still applies them.
    ignoreActions: ['check', 'check_items', 'partial_check', 'raw_check', 'trim', 'to_lower_case', 'to_upper_case'],
  },
};

export function isStandardSchema(value: unknown): value is StandardSchema {
  return typeof (value as Partial<StandardSchema> | undefined)?.['~standard']?.validate === 'function';
}

function toIssue({ path = [], message }: StandardIssue): NavaiInputIssue {
  return { path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'), message };
}

function toJsonSchema(standard: StandardSchema['~standard'] & { jsonSchema?: JsonSchemaConverter }): JsonSchema {
  if (!standard.jsonSchema) {
    throw new Error(
      `this ${standard.vendor} schema offers no JSON Schema. Use "zod" 4.2 or later rather than "zod/mini", ` +
        'or wrap a Valibot schema in toStandardJsonSchema()',
    );
  }
  try {
    return standard.jsonSchema.input({ target: 'draft-2020-12', libraryOptions: DATE_OPTIONS[standard.vendor] });
  } catch (error) {
    const reason = messageOf(error).replace(/\.$/, '');
    throw new Error(`${reason}. Take a string, number, boolean, date, array or object instead`, { cause: error });
  }
}

export function standardValidator({ '~standard': standard }: StandardSchema): Validator {
  return {
    schema: toJsonSchema(standard),
    async validate(input) {
      const result = await standard.validate(input);
      return result.issues ? { issues: result.issues.map(toIssue) } : { value: result.value };
    },
  };
}
