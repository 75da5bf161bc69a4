import type { NavaiFunctionModuleLoaders } from '../protocol/types.js';
import type { CreateClientSecretRequest, MintedSettings, NavaiClientSecret } from '../protocol/wire.js';

export interface NavaiRoute {
  name: string;
  path: string;
  description?: string;
  synonyms?: readonly string[];
}

/** What a frontend function gets after its arguments. */
export interface NavaiFrontendContext {
  navigate(path: string): void;
}

export interface NavaiConfirmRequest {
  name: string;
  /** One line from the server, to show as text. */
  summary: string;
  payload: unknown;
}

export interface NavaiClientOptions {
  /** The backend's origin, with its global prefix. `''` is the page's own origin. */
  baseUrl: string;
  /** Sent with each request. A function is asked each time. None by default. */
  headers?: Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);
  /** @default 'same-origin' */
  credentials?: 'omit' | 'same-origin' | 'include';
  /** @default globalThis.fetch */
  fetch?: typeof fetch;
  /** The frontend's function files. None by default. */
  moduleLoaders?: NavaiFunctionModuleLoaders;
  /** @default location.assign, which reloads the page and ends the conversation */
  navigate?(path: string): unknown;
  /** Where `navigate_to` may go. None by default. */
  routes?: readonly NavaiRoute[];
  /** Asks the person, in the page, about a `confirm` function. By default the model gets the token and asks. */
  onConfirm?(request: NavaiConfirmRequest): boolean | Promise<boolean>;
  /** @default '/navai/functions' */
  functionsListPath?: string;
  /** @default '/navai/functions/execute' */
  functionsExecutePath?: string;
  /** @default '/navai/realtime/client-secret' */
  clientSecretPath?: string;
}

export type NavaiCallResult =
  | { ok: true; function_name?: string; source?: string; result?: unknown; path?: string }
  | { ok: false; function_name?: string; error: string; details?: string; available_functions?: string[] };

export interface NavaiTool {
  name: string;
  description: string;
  /** A JSON Schema. Typed as the Agents SDK types a non-strict one, though `additionalProperties` may be false. */
  parameters: { type: 'object'; properties: Record<string, object>; required: string[]; additionalProperties: true };
  /** Takes `(payload, { callId })`, or the Agents SDK's `(input, context, details)`. Never rejects. */
  execute(payload?: unknown, options?: object, details?: { toolCall?: { callId?: string } }): Promise<NavaiCallResult>;
}

/** The part of an Agents SDK `RealtimeSession` that `watch` uses. */
export interface WatchedSession<Call> {
  transport: {
    on(event: 'function_call', listener: (call: Call) => void): unknown;
    sendFunctionCallOutput(call: Call, output: string, startResponse: boolean): void;
  };
}

export interface NavaiClient {
  readonly tools: NavaiTool[];
  /** The routes, the functions and the rules. After `createClientSecret()`, the server's instructions come first. */
  readonly instructions: string;
  readonly warnings: string[];
  /** Calls a tool or a function. `payload` may be JSON text. Never rejects. */
  execute(name: string, payload?: unknown, options?: { callId?: string }): Promise<NavaiCallResult>;
  /** Rejects with the server's `error`. */
  createClientSecret(request?: CreateClientSecretRequest): Promise<NavaiClientSecret & Partial<MintedSettings>>;
  /** Answers tool calls whose arguments are not JSON. The Agents SDK drops those, and the model would wait. */
  watch<Call extends { name: string; arguments: string }>(session: WatchedSession<Call>): void;
}
