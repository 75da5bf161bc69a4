import type { IncomingHttpHeaders } from 'node:http';
import { type VersioningOptions, VersioningType } from '@nestjs/common';
import type { Call } from '../call.js';

// They speak of the outer connection, its body or its reply, or would make this another request.
const NOT_COPIED =
  /^(:|content-|if-|mcp-|proxy-connection$|x-(http-)?method(-override)?$|(connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|http2-settings|accept|accept-encoding|range|digest|idempotency-key|last-event-id)$)/;

/** The caller's headers as they were sent: what a middleware added for our route was not meant for another. */
function sentHeaders({ req, isHttp, isMcp }: Call): [string, string | string[] | undefined][] {
  const { raw = req } = req as { raw?: object };
  const { rawHeaders = [] } = raw as { rawHeaders?: string[] };
  if (!(isHttp || isMcp) || rawHeaders.length === 0) return Object.entries(req.headers ?? {});
  return rawHeaders.flatMap((name, index) => (index % 2 === 0 ? [[name, rawHeaders[index + 1]]] : []));
}

export function innerHeaders(
  call: Call,
  versioning: VersioningOptions | undefined,
  version: string | undefined,
): IncomingHttpHeaders {
  const headers: IncomingHttpHeaders = Object.create(null);
  let host: string | undefined;
  for (const [sentName, value] of sentHeaders(call)) {
    const name = sentName.toLowerCase();
    if (value === undefined) continue;
    if (name === 'host' || name === ':authority') host ??= String(value);
    else if (!NOT_COPIED.test(name)) headers[name] = name in headers ? [headers[name] ?? [], value].flat() : value;
  }
  Object.assign(headers, {
    host: host ?? 'localhost',
    accept: 'application/json, */*;q=0.5',
    'accept-encoding': 'identity',
  });
  if (versioning?.type === VersioningType.MEDIA_TYPE)
    headers.accept = `application/json${version ? `;${versioning.key}${version}` : ''}`;
  if (versioning?.type === VersioningType.HEADER) {
    if (version) headers[versioning.header.toLowerCase()] = version;
    else delete headers[versioning.header.toLowerCase()];
  }
  return headers;
}
