import type * as NodeSdk from '@modelcontextprotocol/node';
import type * as ServerSdk from '@modelcontextprotocol/server';
import { messageOf } from '../protocol/thrown.js';

export type Sdk = typeof ServerSdk & Pick<typeof NodeSdk, 'toWebRequest'>;

const FIX = 'Run: npm install @modelcontextprotocol/server@2 @modelcontextprotocol/node@2';
const USED_OF_SERVER = [
  'classifyInboundRequest',
  'createMcpHandler',
  'isSpecType',
  'ProtocolError',
  'Server',
  'SUPPORTED_PROTOCOL_VERSIONS',
  'WebStandardStreamableHTTPServerTransport',
];

async function load<T extends object>(name: string, importIt: () => Promise<T>, used: string[]): Promise<T> {
  const loaded = await importIt().catch((error: unknown) => {
    const [reason] = messageOf(error).split('\n');
    throw new Error(`NavaiMcpModule needs ${name}, which did not load (${reason}). ${FIX}`, { cause: error });
  });
  const lacking = used.find((key) => !(key in loaded));
  if (lacking) throw new Error(`NavaiMcpModule cannot use this version of ${name}, which lacks ${lacking}. ${FIX}`);
  return loaded;
}

/** Both are optional peers with no range, so this is where a missing or unusable one is found. */
export async function loadSdk(): Promise<Sdk> {
  const server = await load(
    '@modelcontextprotocol/server',
    () => import('@modelcontextprotocol/server'),
    USED_OF_SERVER,
  );
  const node = await load('@modelcontextprotocol/node', () => import('@modelcontextprotocol/node'), ['toWebRequest']);
  return { ...server, toWebRequest: node.toWebRequest };
}
