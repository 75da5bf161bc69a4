import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { NavaiMcpModule, type NavaiMcpOptions } from 'nestjs-navai/mcp';
import { ADAPTERS, type AppSpec, startApp } from './app.js';
import { onCleanup } from './cleanup.js';

export const MODERN = '2026-07-28';
export const LEGACY = '2025-11-25';
export const REVISIONS = [MODERN, LEGACY] as const;
export const EVERY_WAY = ADAPTERS.flatMap((adapter) => REVISIONS.map((revision) => [adapter, revision] as const));

interface ClientSpec {
  user?: string;
  headers?: Record<string, string>;
  /** Makes it a client that shows forms. */
  onElicit?(params: any, context: any): any;
  transport?: object;
}

/** The official client, connected. */
export async function connectTo(
  url: string,
  revision: string,
  { user, headers, onElicit, transport }: ClientSpec = {},
) {
  const client = new Client(
    { name: 'test', version: '1' },
    {
      capabilities: onElicit ? { elicitation: {} } : {},
      versionNegotiation: { mode: revision === MODERN ? { pin: MODERN } : 'legacy' },
    },
  );
  if (onElicit) client.setRequestHandler('elicitation/create', ({ params }, context) => onElicit(params, context));
  onCleanup(() => client.close());
  const requestInit = { headers: { ...(user && { 'x-user': user }), ...headers } };
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit, ...transport }));
  return Object.assign(client, {
    run: (name: string, args?: object, options?: object): Promise<any> =>
      client.callTool({ name, arguments: args as any }, options),
    names: async () => (await client.listTools()).tools.map(({ name }) => name),
  });
}

export const textOf = (result: any): string => result.content.map(({ text }) => text).join('\n');

/** The headers and body of one message. */
export function messageOf(revision: string, method: string, params: any = {}, capabilities: object = {}) {
  const headers: Record<string, string> = {
    accept: 'application/json, text/event-stream',
    'mcp-protocol-version': revision,
  };
  if (revision !== MODERN) return { headers, body: { jsonrpc: '2.0', id: 1, method, params } };
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': revision,
    'io.modelcontextprotocol/clientCapabilities': capabilities,
    ...params._meta,
  };
  Object.assign(headers, { 'mcp-method': method }, typeof params.name === 'string' && { 'mcp-name': params.name });
  return { headers, body: { jsonrpc: '2.0', id: 1, method, params: { ...params, _meta } } };
}

export async function startMcp({ mcp, ...spec }: AppSpec & { mcp?: NavaiMcpOptions } = {}, revision: string = MODERN) {
  const started = await startApp({ ...spec, imports: [NavaiMcpModule.forRoot(mcp), ...(spec.imports ?? [])] });
  const post = (method: string, params?: object, user?: string, capabilities?: object) => {
    const { headers, body } = messageOf(revision, method, params, capabilities);
    return started.http
      .post('/navai/mcp')
      .set({ ...headers, ...(user && { 'x-user': user }) })
      .send(body);
  };
  return {
    ...started,
    post,
    postCall: (name: string, args?: object, user?: string) => post('tools/call', { name, arguments: args }, user),
    connect: (client?: ClientSpec) => connectTo(`${started.url}/navai/mcp`, revision, client),
  };
}
