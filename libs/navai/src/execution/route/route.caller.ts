import type { Server } from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import type { PreparedFunction } from '../../catalog/prepared-function.js';
import type { RouteRequest } from '../../catalog/route/route-request.js';
import { badRequest, NavaiError } from '../../errors/navai.error.js';
import { Reporter } from '../../errors/reporter.js';
import type { DeclaredRoute } from '../../nest/route-paths.js';
import { withDeadline } from '../../protocol/deadline.js';
import { toJson } from '../../protocol/json.js';
import { Settings } from '../../settings/settings.js';
import { type Call, callerHungUp } from '../call.js';
import type { Outcome } from '../outcome.js';
import { parsesText, shadowCheckOf } from './adapter-routes.js';
import { innerHeaders } from './inner-headers.js';
import { type InnerRequest, innerServerOf, sendInner } from './inner-request.js';
import { answerOf, isSuccess, passHeaders, readReply, resultOf, type RouteReply } from './route-reply.js';
import { issueTicket, type Ticket, ticketOf } from './route.gate.js';

/** Runs `authorize`, `confirm` and `once`, and then `start` if they allow it. */
type Decide = (start: () => unknown) => Outcome | Promise<Outcome>;

/** An inner request that has stopped before its handler. */
interface Halt {
  res: object;
  /** Absent if it reached another route. */
  passed?: { req: object; proceed(): void };
}

interface Inside {
  server: Server;
  isShadowed: ReturnType<typeof shadowCheckOf>;
  parsesText: boolean;
}

const NEVER = (): Promise<never> => new Promise(() => undefined);

const strayed = (name: string, { params }: RouteRequest): NavaiError =>
  Object.keys(params).length > 0
    ? badRequest(
        `With this value of ${Object.keys(params).join(' or ')}, the URL is not that of ${name}, so nothing ran.`,
      )
    : new NavaiError(500, `Another route of the app answers at the URL of ${name}, so nothing ran.`);

/** Calls a route function, by a real request that is made inside the process. */
@Injectable()
export class RouteCaller {
  private inside?: Inside;

  constructor(
    @Inject(Settings) private readonly settings: Settings,
    @Inject(Reporter) private readonly reporter: Reporter,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  async call(fn: PreparedFunction, call: Call, request: RouteRequest, decide: Decide): Promise<Outcome> {
    const { found } = fn;
    const { name, options } = found;
    const route = fn.route as DeclaredRoute;
    const inside = (this.inside ??= await this.open());
    const parent = ticketOf(call.req);
    for (let outer = parent; outer; outer = outer.parent) {
      if (outer.found === found) throw new NavaiError(508, `${name} called itself, so that call ran nothing.`);
    }
    if (inside.isShadowed(route.method, request)) throw strayed(name, request);
    if (call.hungUp) throw callerHungUp();

    let onHalt!: (halt: Halt) => void;
    const halted = new Promise<Halt>((resolve) => (onHalt = resolve));
    const ticket: Ticket = {
      found,
      parent,
      version: route.version,
      params: request.params,
      strayed: (res) => (onHalt({ res }), NEVER()),
      passedGuards: (req, res) =>
        new Promise((resolve) => onHalt({ res, passed: { req, proceed: () => resolve(true) } })),
    };
    const reply = this.send(call, this.requestFor(call, route, request, inside), request.path, ticket);
    const read = (answer: RouteReply): unknown => resultOf(answer, name, (text) => this.reporter.forCaller(text));
    const first = await call.inTime(Promise.race([halted, reply]), this.settings.timeoutMs).catch((error: unknown) => {
      throw call.hungUp ? callerHungUp() : error;
    });

    if ('status' in first) {
      // The audit wants to know whom a guard signed in before the next one refused.
      if (ticket.arrived) call.seeAlso(ticket.arrived);
      else if (first.status === 404 && route.host) throw new NavaiError(404, `${name} is not served on this host.`);
      if (!isSuccess(first)) read(first);
      // A middleware has answered by itself, as a cache does.
      if (!options.authorize && !options.confirm && !options.once) return decide(() => read(first));
      throw new NavaiError(502, `Something ahead of its handler answered for ${name}, so the handler did not run.`);
    }

    let status = 400;
    try {
      const { passed } = first;
      if (!passed) throw strayed(name, request);
      call.seeAlso(passed.req);
      const outcome = await decide(() => {
        ticket.hasStarted = true;
        call.record?.follow(answerOf(first.res));
        passed.proceed();
        return reply.then(read);
      });
      status = outcome.status;
      return outcome;
    } catch (error) {
      if (error instanceof NavaiError) status = error.getStatus();
      throw error;
    } finally {
      // Ended properly, so that the app's own logging sees it, and a cookie that a guard set is passed on.
      if (!ticket.hasStarted) await this.end(first.res, status, reply);
    }
  }

  private async open(): Promise<Inside> {
    const adapter = this.host.httpAdapter;
    if (adapter.getType() === 'fastify') await adapter.getInstance().ready();
    return {
      server: innerServerOf(adapter.getHttpServer()),
      isShadowed: shadowCheckOf(adapter),
      parsesText: parsesText(adapter),
    };
  }

  private requestFor(
    call: Call,
    { method, version }: DeclaredRoute,
    { path, search, body: value }: RouteRequest,
    inside: Inside,
  ): InnerRequest {
    const headers = innerHeaders(call, this.config.getVersioning(), version);
    call.record?.propagate?.(headers);
    const isText = typeof value === 'string' && inside.parsesText;
    const body = isText ? value : toJson(value);
    if (body !== undefined) {
      headers['content-type'] = isText ? 'text/plain; charset=utf-8' : 'application/json';
      headers['content-length'] = String(Buffer.byteLength(body));
    }
    return { method, url: path + search, headers, body, socket: (call.req as Pick<InnerRequest, 'socket'>).socket };
  }

  private send(call: Call, inner: InnerRequest, path: string, ticket: Ticket): Promise<RouteReply> {
    const { signal } = call;
    const reply = new Promise<RouteReply>((resolve, reject) => {
      const outgoing = sendInner((this.inside as Inside).server, inner, (socket) => issueTicket(socket, ticket));
      const abort = (): void => void outgoing.destroy();
      const fail = (): void =>
        reject(
          signal.aborted
            ? new DOMException('The call was given up.', 'AbortError')
            : new NavaiError(
                502,
                `The route of ${ticket.found.name} closed without an answer. It may have taken effect.`,
              ),
        );
      signal.addEventListener('abort', abort);
      outgoing.on('error', fail).once('close', () => signal.removeEventListener('abort', abort));
      outgoing.once('response', (response) => {
        passHeaders(response, path, call.res);
        readReply(response, this.settings.maxResultBytes).then(resolve, fail);
      });
    });
    // It may fail while nobody waits for it, as during `authorize`.
    reply.catch(() => undefined);
    return reply;
  }

  private async end(res: object, status: number, reply: Promise<RouteReply>): Promise<void> {
    const adapter = this.host.httpAdapter;
    if (!adapter.isHeadersSent(res)) adapter.reply(res, undefined, status);
    await withDeadline<unknown>(reply, this.settings.timeoutMs, () => undefined).catch(() => undefined);
  }
}
