import { parseJson } from '../protocol/json.js';
import { messageOf } from '../protocol/thrown.js';
import { failed } from './agent-function.js';
import type { Conversation } from './conversation.js';
import { type EventSender, Floor, type ServerEvent } from './floor.js';
import { NOT_JSON } from './prompt.js';
import type { NavaiCallResult } from './types.js';

interface ToolCall {
  name: string;
  arguments: string;
  callId: string;
}

/** What is used of an Agents SDK `RealtimeSession`. */
export interface Session {
  on?(event: 'error', listener: (event: { error: unknown }) => void): unknown;
  transport: EventSender & {
    on(event: '*', listener: (event: ServerEvent) => void): unknown;
    on(event: 'connection_change', listener: (status: string) => void): unknown;
    on(event: 'function_call', listener: (call: ToolCall) => void): unknown;
    sendFunctionCallOutput(call: ToolCall, output: string, startResponse?: boolean): void;
  };
}

/** The calls that wait for an output, by id. A tool finds its conversation here. */
export type OpenCalls = Map<string, { call: ToolCall; conversation: Conversation; signal: AbortSignal }>;

interface Host {
  openCalls: OpenCalls;
  /** Asked for each connection. */
  conversation(): Conversation;
  unknownTool(name: string): NavaiCallResult;
  onOutput?(callId: string, output: string): void;
}

const sdkNotFound = (name: string): string => `Tool ${name} not found`;

export interface Watch {
  /** That of the first connection. */
  floor: Floor;
  /** For a session that will not connect again. An older SDK says "disconnected" only some time after it is closed. */
  end(): void;
}

/** Sees to it that each tool call gets one output, and then a response. */
export function watchSession(session: Session, host: Host): Watch {
  const { openCalls, conversation: next, unknownTool, onOutput } = host;
  const { transport } = session;
  const connect = (): { conversation: Conversation; floor: Floor; ending: AbortController; answered: Set<string> } => {
    const conversation = next();
    const floor = new Floor(transport, conversation.news);
    const ending = new AbortController();
    conversation.onNews = () => floor.advance();
    return { conversation, floor, ending, answered: new Set() };
  };
  let line: ReturnType<typeof connect> | undefined;
  const current = (): ReturnType<typeof connect> => (line ??= connect());
  const ownCalls = (): ToolCall[] =>
    [...openCalls.values()].filter(({ signal }) => signal === line?.ending.signal).map(({ call }) => call);

  // Every output passes here, the SDK's own too: it has no hook between a tool and the wire.
  const send = transport.sendFunctionCallOutput.bind(transport);
  const answer: typeof send = (call, output, startResponse = true) => {
    const { answered, floor } = current();
    if (answered.has(call.callId)) return;
    const isUnknown = output === sdkNotFound(call.name);
    openCalls.delete(call.callId);
    const told = isUnknown ? JSON.stringify(unknownTool(call.name)) : output;
    answered.add(call.callId);
    onOutput?.(call.callId, told);
    send(call, told, false);
    if (startResponse || isUnknown) floor.owe(call.callId);
  };
  if (typeof transport.sendEvent === 'function') transport.sendFunctionCallOutput = answer;

  transport.on('*', (event) => {
    const isNewItem = event.type === 'conversation.item.added' || event.type === 'conversation.item.created';
    if (event.type === 'input_audio_buffer.committed' || (isNewItem && event.item?.role === 'user'))
      current().conversation.userSpoke(event.item?.id ?? event.item_id);
    current().floor.hear(event);
  });
  let isOver = false;
  const hangUp = (): void => {
    for (const { callId } of ownCalls()) openCalls.delete(callId);
    line?.floor.close();
    line?.ending.abort();
    if (!isOver) line = undefined;
  };
  transport.on('connection_change', (status) => status === 'disconnected' && hangUp());
  // Older SDKs send nothing at all for a tool that they do not have.
  session.on?.('error', ({ error }) => {
    const message = messageOf(error);
    const call = ownCalls().find(({ name }) => message === sdkNotFound(name));
    if (call) transport.sendFunctionCallOutput(call, message, true);
  });
  transport.on('function_call', (call) => {
    const { conversation, ending, answered } = current();
    if (!answered.has(call.callId)) openCalls.set(call.callId, { call, conversation, signal: ending.signal });
    // The SDK reads this same object, a moment later.
    if (call.arguments.trim() === '') call.arguments = '{}';
    if (parseJson(call.arguments) === undefined)
      transport.sendFunctionCallOutput(call, JSON.stringify(failed(call.name, NOT_JSON)), true);
  });
  return { floor: current().floor, end: () => ((isOver = true), hangUp()) };
}
