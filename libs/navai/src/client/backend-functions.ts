import { messageOf } from '../protocol/thrown.js';
import { type Confirmation, type ListedFunction, UNKNOWN_FUNCTION } from '../protocol/wire.js';
import { askBackend, type BackendReply, errorOf } from './backend.js';
import type { AgentFunction } from './functions.js';
import type { NavaiCallResult, NavaiClientOptions } from './types.js';

// A backend that hangs must not keep the frontend's own functions from starting.
const LIST_TIMEOUT_MS = 5000;

async function callBackend(
  options: NavaiClientOptions,
  name: string,
  payload: unknown,
  callId?: string,
): Promise<NavaiCallResult | undefined> {
  const send = (token?: string): Promise<BackendReply> =>
    askBackend(options, 'functionsExecutePath', {
      function_name: name,
      payload,
      call_id: callId,
      confirmation_token: token,
    });
  let reply = await send();
  if (reply.status === 202 && reply.body.confirmation) {
    const { token, summary } = reply.body.confirmation as Confirmation;
    // Neither case is a fault, and a model that is told so would apologise or try again.
    if (!options.onConfirm) return { ok: false, function_name: name, error: errorOf(reply) };
    if ((await options.onConfirm({ name, summary, payload })) !== true) {
      return {
        ok: false,
        function_name: name,
        error: 'The user declined, so nothing was done. Do not try again unasked.',
      };
    }
    reply = await send(token);
  }
  if (reply.body.ok === true) return reply.body as NavaiCallResult;
  if (reply.body.error === UNKNOWN_FUNCTION) return undefined;
  throw new Error(errorOf(reply));
}

export async function backendFunctions(options: NavaiClientOptions, warnings: string[]): Promise<AgentFunction[]> {
  try {
    const reply = await askBackend(options, 'functionsListPath', undefined, AbortSignal.timeout(LIST_TIMEOUT_MS));
    if (!Array.isArray(reply.body.items)) throw new Error(`${reply.status} ${errorOf(reply)}`);
    warnings.push(...((reply.body.warnings as string[] | undefined) ?? []));
    return (reply.body.items as ListedFunction[]).map((listed) => ({
      ...listed,
      call: (payload, callId) => callBackend(options, listed.name, payload, callId),
    }));
  } catch (error) {
    warnings.push(`[navai] Backend functions are unavailable: ${messageOf(error)}`);
    return [];
  }
}
