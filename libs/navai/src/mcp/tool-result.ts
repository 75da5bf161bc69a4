import type { CallToolResult } from '@modelcontextprotocol/server';
import type { NavaiExecuteResponse } from '../protocol/wire.js';

// Inside a string its quotes would be escaped, so the first one is the key.
const RESULT_KEY = ',"result":';
const REPLAYED = '{"ok":true,"replayed":true';

const contentOf = (...texts: string[]): CallToolResult['content'] => texts.map((text) => ({ type: 'text', text }));

export const toolError = (text: string): CallToolResult => ({ content: contentOf(text), isError: true });

/** Cut from the reply's text and not parsed, which would round a long integer. */
export function toolResult(json: string): CallToolResult {
  const at = json.indexOf(RESULT_KEY);
  const result = at < 0 ? 'Done.' : json.slice(at + RESULT_KEY.length, -1);
  const text: string = result.startsWith('"') ? JSON.parse(result) : result;
  if (!json.startsWith(REPLAYED)) return { content: contentOf(text) };
  const { note } = JSON.parse(json) as Required<NavaiExecuteResponse>;
  return { content: contentOf(note, text) };
}
