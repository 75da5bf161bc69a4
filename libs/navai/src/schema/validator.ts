import type { NavaiInputIssue } from '../protocol/wire.js';
import type { JsonSchema } from './json-schema.js';

export interface Verdict {
  value?: unknown;
  issues?: NavaiInputIssue[];
}

/** What a DTO, a Standard Schema and a TypeScript type all become. */
export interface Validator {
  schema: JsonSchema;
  /**
   * What the reader does besides putting types right. With `bounds` it enforces ranges and formats too. With `tolerant`
   * it refuses nothing, because a route's own pipes will.
   */
  reading?: 'bounds' | 'tolerant';
  /** For the schema of one parameter: whether it refuses undefined. */
  needsValue?: boolean;
  validate?(input: unknown): Promise<Verdict>;
}

/** More than a reply shows. Past it, one bad list would cost its length times its path. */
export const MAX_KEPT_ISSUES = 1000;
