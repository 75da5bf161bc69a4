import type { ServerResponse } from 'node:http';
import { PassThrough, type Writable } from 'node:stream';
import type { NavaiRequest } from '../protocol/context.js';

export interface FastifyReply {
  raw: ServerResponse;
  sent: boolean;
  code(status: number): FastifyReply;
  header(name: string, value: string): FastifyReply;
  headers(values: object): FastifyReply;
  send(body: unknown): unknown;
}

const JSON_TYPE = 'application/json; charset=utf-8';

/**
 * Writes a finished body. Going around Nest keeps global interceptors from wrapping it, and going around Express's
 * `send` saves an ETag that nothing could use.
 */
export function reply(res: object, status: number, body: string, contentType: string = JSON_TYPE): void {
  if ('raw' in res) {
    const fastify = res as FastifyReply;
    if (!fastify.sent) fastify.code(status).header('content-type', contentType).send(body);
    return;
  }
  const response = res as ServerResponse;
  // A guard may have answered itself, as passport does with a redirect.
  if (response.headersSent) return;
  response.statusCode = status;
  response.setHeader('content-type', contentType);
  response.end(body);
}

/** Starts a 200 whose body comes piece by piece. Undefined if there has been a reply already. */
export function openStream(req: NavaiRequest, res: object, contentType: string): Writable | undefined {
  // So that neither compression nor a proxy holds a piece back.
  const headers = { 'content-type': contentType, 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' };
  if (!('raw' in res)) {
    const response = res as ServerResponse;
    return response.headersSent ? undefined : response.writeHead(200, headers);
  }
  const fastify = res as FastifyReply;
  if (fastify.sent) return undefined;
  // How @fastify/compress is told. Going through the reply keeps the headers that hooks add, such as CORS.
  req.headers['x-no-compression'] = 'true';
  const stream = new PassThrough();
  fastify.code(200).headers(headers).send(stream);
  return stream;
}

/** For a reply that belongs to one caller. */
export function forbidCaching(res: object): void {
  (res as FastifyReply).header('cache-control', 'no-store');
}
