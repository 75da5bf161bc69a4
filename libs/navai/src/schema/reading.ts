import { clip } from '../protocol/text.js';
import type { NavaiInputIssue } from '../protocol/wire.js';
import { MAX_KEPT_ISSUES } from './validator.js';
import { MAX_PATH_LENGTH } from './wording.js';

/** What came of reading one value. With neither a value nor issues, it counts as absent. */
export interface Reading {
  value: unknown;
  /** Paths are relative to the value. */
  issues: readonly NavaiInputIssue[];
  /** Whether the value had to be converted, which makes it the weaker reading of a union. */
  converted: boolean;
}

export type OpenReading = Reading & { issues: NavaiInputIssue[] };

const NO_ISSUES: readonly NavaiInputIssue[] = [];

export const accept = (value: unknown, converted: boolean): Reading => ({ value, issues: NO_ISSUES, converted });

export const refuse = (message: string, path: string = ''): Reading => ({
  value: undefined,
  issues: [{ path, message }],
  converted: false,
});

/** Adds a child's reading to its parent's. */
export function absorb(parent: OpenReading, key: string | number, child: Reading): unknown {
  parent.converted ||= child.converted;
  for (const { path, message } of child.issues) {
    if (parent.issues.length >= MAX_KEPT_ISSUES) break;
    const step = clip(String(key), MAX_PATH_LENGTH);
    parent.issues.push({ path: path ? clip(`${step}.${path}`, 4 * MAX_PATH_LENGTH) : step, message });
  }
  return child.value;
}
