import type { ServerResponse } from 'node:http';
import { PassThrough, type Writable } from 'node:stream';
import type { Reporter } from '../errors/reporter.js';
import type { CallListener } from '../execution/call.js';
import type { Outcome } from '../execution/outcome.js';
import { clip } from '../protocol/text.js';
import { textOf } from '../protocol/thrown.js';
import { PROGRESS_TYPE, type ProgressLine } from '../protocol/wire.js';
import type { FastifyReply } from './reply.js';
import type { HttpRequest } from './request-body.js';

const MAX_TEXT_LENGTH = 500;
const MAX_UNSENT_BYTES = 64 * 1024;
// So that neither compression nor a proxy holds a line back.
const HEADERS = { 'content-type': PROGRESS_TYPE, 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' };

/** Answers in lines while a function runs. Until there is something to tell, the reply stays an ordinary one. */
export class ProgressReply implements CallListener {
  private lines?: Writable;
  private isRunning = false;

  constructor(
    private readonly req: HttpRequest,
    private readonly res: object,
    private readonly reporter: Reporter,
  ) {}

  started(isBackground: boolean): void {
    this.isRunning = true;
    if (isBackground) this.write({ started: true });
  }

  progress(text: string): void {
    // A reader that has fallen behind misses nothing that lasts.
    if (!this.isRunning || (this.lines?.writableLength ?? 0) > MAX_UNSENT_BYTES) return;
    this.write({ progress: clip(this.reporter.forCaller(textOf(text)), MAX_TEXT_LENGTH) });
  }

  /** False if no line was sent, so that the outcome needs an ordinary reply. */
  end({ status, json }: Outcome): boolean {
    this.isRunning = false;
    this.lines?.end(`{"status":${status},"body":${json}}\n`);
    return this.lines !== undefined;
  }

  private write(line: ProgressLine): void {
    (this.lines ??= this.open())?.write(`${JSON.stringify(line)}\n`);
  }

  private open(): Writable | undefined {
    if (!('raw' in this.res)) {
      const response = this.res as ServerResponse;
      return response.headersSent ? undefined : response.writeHead(200, HEADERS);
    }
    const fastify = this.res as FastifyReply;
    if (fastify.sent) return undefined;
    // How @fastify/compress is told. Going through the reply keeps the headers that hooks add, such as CORS.
    this.req.headers['x-no-compression'] = 'true';
    const lines = new PassThrough();
    fastify.code(200).headers(HEADERS).send(lines);
    return lines;
  }
}
