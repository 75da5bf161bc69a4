import type { NavaiInputIssue } from '../protocol/wire.js';
import type { JsonSchema } from './json-schema.js';

/** What a DTO and a Standard Schema both become. */
export interface Validator {
  schema: JsonSchema;
  validate(input: Record<string, unknown>): Promise<{ value?: unknown; issues?: NavaiInputIssue[] }>;
}
