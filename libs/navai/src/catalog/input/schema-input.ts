import type { InputSchema } from '../../schema/input-schema.js';
import type { FunctionInput } from './function-input.js';

/** For a function whose one input is a DTO or a Standard Schema. */
export function schemaInput(schema: InputSchema): FunctionInput {
  return {
    parameters: schema.parameters,
    signature: schema.signature,
    unchecked: [],
    hasField: (name) => schema.hasField(name),
    async read(payload, pipes) {
      const { value, sent } = await schema.parse(payload);
      return { args: pipes ? await pipes([value]) : [value], constructorArgs: [], sent };
    },
    fieldsOf: ({ args }) => args[0],
    shown: ({ sent }) => sent,
  };
}
