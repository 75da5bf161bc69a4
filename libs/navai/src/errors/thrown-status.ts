import { STATUS_CODES } from 'node:http';
import { isNativeError } from 'node:util/types';
import { HttpException } from '@nestjs/common';
import { isRecord, toJson } from '../protocol/json.js';
import { fieldOf, textOf } from '../protocol/thrown.js';

// These only say the status again, or say where and when.
const FILLER_KEYS = /^(status|statusCode|error|success|ok|timestamp|path|stack)$/;

/** What an error reply says: its message, and details such as the errors of each field. */
export function wordsOf(body: unknown): string {
  if (Array.isArray(body)) return body.map(wordsOf).join('; ');
  if (!isRecord(body)) return body === undefined || body === null ? '' : textOf(body);
  const { message, ...rest } = body;
  const words = wordsOf(message) || wordsOf(body.error);
  const details = Object.entries(rest).filter(
    ([key, value]) => value != null && !FILLER_KEYS.test(key) && (!words || typeof value === 'object'),
  );
  return [words, details.length > 0 && toJson(Object.fromEntries(details))].filter(Boolean).join(' ');
}

function httpMessage(exception: HttpException): string {
  try {
    return wordsOf(exception.getResponse()) || exception.message;
  } catch {
    // A circular response.
    return exception.message;
  }
}

/** The status and the words of an error that was made to be a reply. Undefined for any other. */
export function statusAndWords(thrown: unknown): [status: number, words: string] | undefined {
  try {
    if (thrown instanceof HttpException) {
      const status = thrown.getStatus();
      return [status >= 200 && status < 600 ? status : 500, httpMessage(thrown)];
    }
    const { statusCode, expose } = thrown as { statusCode: number; expose?: unknown };
    const message = fieldOf(thrown, 'message');
    if (!message || !Number.isInteger(statusCode) || statusCode < 400 || statusCode >= 600) return undefined;
    // As Nest tells them apart. On an error of an SDK, such as Stripe's, the status is another server's.
    const isReply = typeof expose === 'boolean' || fieldOf(thrown, 'name') === 'FastifyError' || !isNativeError(thrown);
    if (!isReply) return undefined;
    return [statusCode, expose === false ? (STATUS_CODES[statusCode] ?? 'Error') : message];
  } catch {
    return undefined;
  }
}
