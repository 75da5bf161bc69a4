import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import type { Call } from '../execution/call.js';
import { callerOf, digest } from '../execution/ledger/identity.js';
import type { NavaiCore } from '../http/navai.core.js';
import type { Confirmation } from '../protocol/wire.js';
import { isYes, offersForms, questionOf, SHOWS_FORMS } from './elicitation.js';
import type { Exchange } from './exchange.js';
import { CORE } from './tokens.js';

const POLL_MS = 250;
const NOTE_LIFE_MS = 10_000;

export interface Cancellation {
  signal: AbortSignal;
  stop(): void;
}

const keyOf = (exchange: Exchange, kind: 'cancel' | 'answer', id: unknown): string =>
  `mcp-${kind}:${digest(exchange.header('mcp-session-id'), id)}`;

/**
 * Before revision 2026-07-28, a cancellation or a person's answer is a request of its own, which any instance may get.
 * That one leaves a note in the store, under the client's session id. Nothing is kept of the session itself.
 */
@Injectable()
export class LegacySessions {
  constructor(@Inject(CORE) private readonly core: NavaiCore) {}

  async receive(exchange: Exchange): Promise<void> {
    const { message, params } = exchange;
    if (message.method === 'initialize')
      return exchange.setHeader('mcp-session-id', randomUUID() + (offersForms(params.capabilities) ? SHOWS_FORMS : ''));
    // Request ids start anew in every client, so without a session one could cancel another's call.
    if (!exchange.header('mcp-session-id')) return;
    if (message.method === 'notifications/cancelled') await this.leave(exchange, 'cancel', params.requestId, 'yes');
    if (message.method === undefined)
      await this.leave(exchange, 'answer', message.id, isYes(message.result) ? 'yes' : 'no');
  }

  /** A call that ends within a moment never reads the store. */
  watch(exchange: Exchange): Cancellation | undefined {
    if (exchange.isModern || !exchange.header('mcp-session-id')) return undefined;
    const controller = new AbortController();
    let isWatching = true;
    const look = async (): Promise<void> => {
      if (await this.core.store.get(keyOf(exchange, 'cancel', exchange.message.id)))
        controller.abort(new DOMException('The caller cancelled the call.', 'AbortError'));
      else if (isWatching) timer.refresh();
    };
    // The store has logged its fault, and the call goes on without it.
    const timer = setTimeout(() => void look().catch(() => undefined), POLL_MS);
    const stop = (): void => {
      isWatching = false;
      clearTimeout(timer);
    };
    return { signal: controller.signal, stop };
  }

  /** Resolves to whether the person agreed in time. Throws a 503 if the store fails or the app closes. */
  async ask(exchange: Exchange, call: Call, { summary, expires_at }: Confirmation): Promise<boolean> {
    const id = randomUUID();
    exchange.send({ id, ...questionOf(summary) });
    while (!call.hungUp && Date.now() < expires_at * 1000) {
      await sleep(POLL_MS);
      this.core.inFlight.refuseIfClosing();
      const answer = await this.core.store.get(keyOf(exchange, 'answer', id));
      if (answer) return answer === 'yes';
    }
    // Takes the form off their screen.
    exchange.send({ method: 'notifications/cancelled', params: { requestId: id } });
    return false;
  }

  private async leave(exchange: Exchange, kind: 'cancel' | 'answer', id: unknown, note: string): Promise<void> {
    if (typeof id !== 'string' && typeof id !== 'number') return;
    const { settings, store } = this.core;
    const { share } = await exchange.newCall().inTime(callerOf(exchange.req, settings.options), settings.timeoutMs);
    await store.claim(keyOf(exchange, kind, id), note, NOTE_LIFE_MS, share);
  }
}
