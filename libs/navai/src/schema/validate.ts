import type { NavaiInputIssue } from '../protocol/wire.js';
import type { Reading } from './reading.js';
import type { Validator, Verdict } from './validator.js';

function isAtOrUnder(path: string, paths: Set<string>): boolean {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    if (paths.has(path.slice(0, end))) return true;
  }
  return false;
}

// One reply names every bad field, so that the model needs only one more try.
async function furtherIssues(validator: Validator, { value, issues: known }: Reading): Promise<NavaiInputIssue[]> {
  if (value === undefined) return [];
  const paths = new Set(known.map(({ path }) => path));
  // A bad item also fails its array's rule for each item.
  const arrays = new Set(known.map(({ path }) => path.replace(/\.\d+$/, '')));
  // A validator may throw over a field that was left out; that fault is already named.
  const verdict = await validator.validate?.(value).catch(() => undefined);
  return verdict?.issues?.filter(({ path }) => path !== '' && !arrays.has(path) && !isAtOrUnder(path, paths)) ?? [];
}

/** Hands what the reader made of a value to the validator. */
export async function validate(validator: Validator, reading: Reading): Promise<Verdict> {
  if (reading.issues.length > 0) return { issues: [...reading.issues, ...(await furtherIssues(validator, reading))] };
  return validator.validate ? validator.validate(reading.value) : { value: reading.value };
}
