import { parseJson } from '../protocol/json.js';
import { findByName, isToolName } from '../protocol/names.js';
import { messageOf } from '../protocol/thrown.js';
import type { NavaiFunctionPayload } from '../protocol/types.js';
import { type ListedFunction, UNKNOWN_FUNCTION, UNTYPED_PARAMETERS } from '../protocol/wire.js';
import { backendFunctions } from './backend-functions.js';
import { askBackend, errorOf } from './backend.js';
import { type AgentFunction, loadNavaiFunctions } from './functions.js';
import { findRoute } from './navigation.js';
import { EXECUTE_TOOL, instructionsFor, NAVIGATE_TOOL } from './prompt.js';
import type { NavaiCallResult, NavaiClient, NavaiClientOptions, NavaiFrontendContext, NavaiTool } from './types.js';

const failed = (name: string, error: unknown): NavaiCallResult => ({
  ok: false,
  function_name: name,
  error: 'Function execution failed.',
  details: messageOf(error),
});

const NOT_JSON = 'The arguments are not a JSON object, so nothing ran. Send them again as valid JSON.';

function readPayload(sent: unknown): NavaiFunctionPayload {
  const payload = typeof sent === 'string' ? parseJson(sent.trim() || '{}') : (sent ?? {});
  if (typeof payload !== 'object') throw new Error(NOT_JSON);
  return (payload ?? {}) as NavaiFunctionPayload;
}

async function allFunctions(
  options: NavaiClientOptions,
  context: NavaiFrontendContext,
  warnings: string[],
): Promise<Map<string, AgentFunction>> {
  const [frontend, backend] = await Promise.all([
    loadNavaiFunctions(options.moduleLoaders),
    backendFunctions(options, warnings),
  ]);
  warnings.push(...frontend.warnings);
  const functions = new Map<string, AgentFunction>();
  for (const { name, description, source, run } of frontend.ordered) {
    const call: AgentFunction['call'] = async (payload) => ({
      ok: true,
      function_name: name,
      source,
      result: await run(payload as NavaiFunctionPayload, context),
    });
    functions.set(name, { name, description, source, call });
  }
  for (const fn of backend) {
    if (functions.has(fn.name)) warnings.push(`[navai] The frontend function "${fn.name}" hides the backend's.`);
    else functions.set(fn.name, fn);
  }
  return functions;
}

/** Gathers the frontend's and the backend's functions as tools for a Realtime agent. */
export async function createNavaiClient(options: NavaiClientOptions): Promise<NavaiClient> {
  const { routes = [], navigate = (path: string) => location.assign(path) } = options;
  const warnings: string[] = [];
  const functions = await allFunctions(options, { navigate }, warnings);
  const ownInstructions = instructionsFor(routes, [...functions.values()]);
  let serverInstructions = '';

  async function callFunction(requested: unknown, payload: unknown, callId?: string): Promise<NavaiCallResult> {
    const fn = typeof requested === 'string' ? findByName(functions, requested) : undefined;
    try {
      const result = await fn?.call(readPayload(payload), callId);
      if (result) return result;
      const others = [...functions.keys()].filter((name) => name !== fn?.name);
      return { ok: false, error: UNKNOWN_FUNCTION, available_functions: others };
    } catch (error) {
      return failed(fn?.name ?? '', error);
    }
  }

  const execute: NavaiClient['execute'] = async (name, sent, { callId } = {}) => {
    if (name !== NAVIGATE_TOOL.name && name !== EXECUTE_TOOL.name) return callFunction(name, sent, callId);
    try {
      const { target, function_name: requested, payload } = readPayload(sent);
      if (name === EXECUTE_TOOL.name) return await callFunction(requested, payload, callId);
      const route = findRoute(routes, target);
      if (!route) return { ok: false, error: 'Unknown or disallowed route.' };
      await navigate(route.path);
      return { ok: true, path: route.path };
    } catch (error) {
      return failed(name, error);
    }
  };

  const hasOwnTool = ({ name }: AgentFunction): boolean => {
    const isUsable = isToolName(name) && name !== NAVIGATE_TOOL.name && name !== EXECUTE_TOOL.name;
    if (!isUsable)
      warnings.push(`[navai] "${name}" cannot name a tool, so it is reached through ${EXECUTE_TOOL.name}.`);
    return isUsable;
  };
  const toTool = ({
    name,
    description,
    parameters = UNTYPED_PARAMETERS,
  }: Omit<ListedFunction, 'source'>): NavaiTool => ({
    name,
    description,
    parameters: parameters as NavaiTool['parameters'],
    execute: (payload, given, details) =>
      execute(name, payload, { callId: (details?.toolCall ?? (given as { callId?: string } | undefined))?.callId }),
  });

  return {
    tools: [NAVIGATE_TOOL, EXECUTE_TOOL, ...[...functions.values()].filter(hasOwnTool)].map(toTool),
    warnings,
    execute,
    get instructions() {
      return serverInstructions + ownInstructions;
    },
    async createClientSecret(request) {
      const reply = await askBackend(options, 'clientSecretPath', { ...request, includeSettings: true });
      const secret = reply.body as unknown as Awaited<ReturnType<NavaiClient['createClientSecret']>>;
      if (typeof secret.value !== 'string') throw new Error(errorOf(reply));
      serverInstructions = secret.instructions ? `${secret.instructions}\n\n` : '';
      return secret;
    },
    watch({ transport }) {
      transport.on('function_call', (call) => {
        if (parseJson(call.arguments) !== undefined) return;
        transport.sendFunctionCallOutput(call, JSON.stringify(failed(call.name, NOT_JSON)), true);
      });
    },
  };
}
