import { isRecord, parseJson } from '../protocol/json.js';
import { DEFAULT_PATHS } from '../protocol/wire.js';
import type { NavaiClientOptions } from './types.js';

type PathOption = 'functionsListPath' | 'functionsExecutePath' | 'clientSecretPath';

export interface BackendReply {
  status: number;
  body: Record<string, unknown>;
}

/** A GET, or a POST if there is a body. */
export async function askBackend(
  options: NavaiClientOptions,
  route: PathOption,
  body?: object,
  signal?: AbortSignal,
): Promise<BackendReply> {
  const { baseUrl, headers, credentials, fetch: send = fetch } = options;
  const path = options[route] ?? DEFAULT_PATHS[route];
  const response = await send(`${baseUrl.replace(/\/$/, '')}/${path.replace(/^\//, '')}`, {
    method: body ? 'POST' : 'GET',
    headers: {
      ...(body && { 'content-type': 'application/json' }),
      ...(typeof headers === 'function' ? await headers() : headers),
    },
    body: body && JSON.stringify(body),
    credentials,
    signal,
  });
  const json = parseJson(await response.text());
  return { status: response.status, body: isRecord(json) ? json : {} };
}

export function errorOf({ status, body }: BackendReply): string {
  return typeof body.error === 'string' ? body.error : `The backend gave an unexpected reply (${status}).`;
}
