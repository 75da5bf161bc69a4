import type * as Sdk from '@openai/agents-realtime';
import type { NavaiClient } from '../../client/index.js';
import { messageOf } from '../../protocol/thrown.js';
import { config, urlOf } from './api.js';
import { byId, element, onSubmit } from './dom.js';
import { showTranscript } from './transcript.js';

const NO_SDK = 'Talk needs the Agents SDK. Run "npm install @openai/agents-realtime zod", and restart the app.';
const NO_KEY = 'Talk needs a key. Set OPENAI_API_KEY, and restart the app.';

function setStatus(text: string, isError = false): void {
  Object.assign(byId('talk-status'), { textContent: text, className: isError ? 'bad' : 'muted' });
}

// It is large, so it is fetched only when someone wants to talk.
async function loadSdk(): Promise<typeof Sdk> {
  const globals = window as { OpenAIAgentsRealtime?: typeof Sdk };
  if (!globals.OpenAIAgentsRealtime) {
    await new Promise((onload) =>
      document.head.append(element('script', { src: urlOf(config.sdk).href, onload, onerror: onload })),
    );
  }
  if (!globals.OpenAIAgentsRealtime) throw new Error(NO_SDK);
  return globals.OpenAIAgentsRealtime;
}

/** A conversation by microphone over WebRTC, or by text alone over a WebSocket. */
export class Conversation {
  private opening?: Promise<Sdk.RealtimeSession | undefined>;
  private session?: Sdk.RealtimeSession;
  private microphone?: MediaStream;
  /** Grows with each start and stop, so that a slow start can tell it is no longer wanted. */
  private turn = 0;

  constructor(
    private readonly client: () => NavaiClient | undefined,
    private readonly onMinted: () => void,
  ) {
    const message = byId<HTMLInputElement>('message');
    byId('talk').onclick = () => (this.opening ? this.stop('The conversation has ended.') : this.start(true));
    onSubmit(byId('say'), async () => {
      const session = message.value.trim() ? await (this.opening ?? this.start(false)) : undefined;
      if (!session || !message.value.trim()) return;
      session.sendMessage(message.value.trim());
      message.value = '';
    });
  }

  stop(reason?: string, isError = false): void {
    const { session, microphone } = this;
    this.turn++;
    this.opening = this.session = this.microphone = undefined;
    session?.close();
    microphone?.getTracks().forEach((track) => track.stop());
    byId('talk').textContent = 'Talk';
    if (reason) setStatus(reason, isError);
  }

  private start(wantsMicrophone: boolean): Promise<Sdk.RealtimeSession | undefined> {
    const turn = ++this.turn;
    byId('talk').textContent = 'Stop';
    setStatus('Connecting…');
    return (this.opening = this.open(wantsMicrophone, turn).catch((error: unknown) => {
      const reason = messageOf(error);
      if (turn === this.turn) this.stop(reason.startsWith('Missing API key') ? NO_KEY : reason, true);
      return undefined;
    }));
  }

  private async open(wantsMicrophone: boolean, turn: number): Promise<Sdk.RealtimeSession | undefined> {
    const navai = this.client();
    if (!navai || !config.clientSecret)
      throw new Error('Talk needs the client-secret route, and the list to have loaded.');
    const sdk = await loadSdk();
    const secret = await navai.createClientSecret();
    this.onMinted();
    const microphone = wantsMicrophone
      ? await navigator.mediaDevices?.getUserMedia({ audio: true }).catch(() => undefined)
      : undefined;
    if (turn !== this.turn) return void microphone?.getTracks().forEach((track) => track.stop());

    const tools = navai.tools.map((tool) => sdk.tool({ ...tool, strict: false }));
    const agent = new sdk.RealtimeAgent({ name: 'Playground', instructions: navai.instructions, tools });
    const speaks = microphone && secret.speech.provider === 'openai';
    const session = new sdk.RealtimeSession(agent, {
      model: secret.model,
      transport: microphone ? new sdk.OpenAIRealtimeWebRTC({ mediaStream: microphone }) : 'websocket',
      config: { outputModalities: [speaks ? 'audio' : 'text'] },
    });
    Object.assign(this, { session, microphone });
    navai.watch(session);
    showTranscript(session);
    session.on('error', ({ error }) => {
      if (this.session === session) setStatus(messageOf((error as { error?: unknown })?.error ?? error), true);
    });

    const { openaiBaseUrl } = config;
    const socketUrl = `${openaiBaseUrl.replace(/^http/, 'ws')}/realtime?model=${encodeURIComponent(secret.model ?? '')}`;
    await session
      .connect({ apiKey: secret.value, url: microphone ? `${openaiBaseUrl}/realtime/calls` : socketUrl })
      .catch((error: unknown) => {
        const detail = error instanceof Error ? ` (${error.message})` : '';
        throw new Error(
          `Could not connect${detail}. A Content-Security-Policy must allow ${new URL(openaiBaseUrl).host} in connect-src.`,
        );
      });
    if (turn !== this.turn) return undefined;
    session.transport.on('connection_change', (state) => {
      if (state === 'disconnected' && this.session === session) this.stop('The conversation has ended.');
    });
    setStatus(
      microphone
        ? 'Listening. Speak, or type.'
        : `Connected${wantsMicrophone ? ', with no microphone' : ''}. Type to talk.`,
    );
    return session;
  }
}
