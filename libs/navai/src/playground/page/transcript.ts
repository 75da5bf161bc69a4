import type { RealtimeItem, RealtimeSession } from '@openai/agents-realtime';
import { parseJson } from '../../protocol/json.js';
import { byId, element } from './dom.js';

const MAX_SHOWN_LENGTH = 600;

function textOfItem(item: RealtimeItem & { type: 'message' }): string {
  return item.content.map((part) => ('text' in part ? part.text : (part.transcript ?? ''))).join('');
}

function gistOf(output: string): string {
  const { ok, result, path, error, details } = (parseJson(output) ?? { error: output }) as Record<string, unknown>;
  const gist = ok ? JSON.stringify(result ?? path ?? 'done') : `✗ ${String(details ?? error)}`;
  return gist.length > MAX_SHOWN_LENGTH ? `${gist.slice(0, MAX_SHOWN_LENGTH)}…` : gist;
}

/** Shows what is said, and each tool call, as it happens. */
export function showTranscript(session: RealtimeSession): void {
  const list = byId('transcript');
  const lines = new Map<string, HTMLElement>();
  list.replaceChildren();

  const show = (id: string, className: string, text: string): void => {
    const line = lines.get(id) ?? list.appendChild(element('li', { className }));
    lines.set(id, line);
    // A spoken turn keeps its place while its transcription is on the way.
    line.textContent = text || '…';
    list.scrollTop = list.scrollHeight;
  };
  const showCall = ({ toolCall: call }: { toolCall: object }, outcome: string): void => {
    const { callId, name, arguments: args } = call as Record<string, string>;
    show(callId, 'tool', `${name}(${args})\n→ ${outcome}`);
  };

  session.on('history_updated', (history) => {
    for (const item of history) if (item.type === 'message') show(item.itemId, item.role, textOfItem(item));
  });
  session.on('agent_tool_start', (_context, _agent, _tool, details) => showCall(details, 'running…'));
  session.on('agent_tool_end', (_context, _agent, _tool, result, details) => showCall(details, gistOf(result)));
}
