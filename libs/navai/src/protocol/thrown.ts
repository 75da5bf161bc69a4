/** `String(thrown)`, also for values that refuse to become a string, or that would be "[object Object]". */
export function textOf(thrown: unknown): string {
  try {
    const text = String(thrown);
    if (text !== '[object Object]') return text;
    // Only these: the rest may be a request, or a client's settings.
    const { code, message, error } = thrown as Record<string, unknown>;
    const said = [code, message ?? error].filter((part) => typeof part === 'string' || typeof part === 'number');
    return said.join(': ') || 'an object with no message';
  } catch {
    return 'an unreadable value';
  }
}

/** A field of an error, if it is text. Whatever was thrown may be null, or have getters that throw. */
export function fieldOf(thrown: unknown, field: 'message' | 'stack' | 'name' | 'code'): string | undefined {
  try {
    const value = (thrown as Record<string, unknown>)[field];
    return typeof value === 'string' ? value : undefined;
  } catch {
    return undefined;
  }
}

/** An error's message without its class name. Does not use `instanceof`, which fails across realms. */
export function messageOf(thrown: unknown): string {
  return fieldOf(thrown, 'message') ?? textOf(thrown);
}

/** What code throws when it stops because its signal aborted. */
export const isAbort = (thrown: unknown): boolean => /^(Abort|Timeout)Error$/.test(fieldOf(thrown, 'name') ?? '');

export const isNotInstalled = (thrown: unknown): boolean => /MODULE_NOT_FOUND$/.test(fieldOf(thrown, 'code') ?? '');
