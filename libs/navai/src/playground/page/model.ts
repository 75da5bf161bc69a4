import type { ToolDefinition } from '../../protocol/tool.js';
import { byId, pretty } from './dom.js';

// Near enough for English and JSON. A tokenizer would be many times the size of this page.
const BYTES_PER_TOKEN = 4;

export function showModel({ instructions, tools }: { instructions: string; tools: ToolDefinition[] }): void {
  const sent = tools.map(({ name, description, parameters }) => ({ type: 'function', name, description, parameters }));
  const bytes = new Blob([instructions, JSON.stringify(sent)]).size;
  const tokens = (Math.round(bytes / BYTES_PER_TOKEN / 10) * 10).toLocaleString('en');
  byId('model-size').textContent = `${sent.length} tools, ${(bytes / 1000).toFixed(1)} kB, about ${tokens} tokens`;
  byId('instructions').textContent = instructions;
  byId('tools').textContent = pretty(sent);
}
