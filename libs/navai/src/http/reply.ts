import type { ServerResponse } from 'node:http';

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

/** For a reply that belongs to one caller. */
export function forbidCaching(res: object): void {
  (res as FastifyReply).header('cache-control', 'no-store');
}
