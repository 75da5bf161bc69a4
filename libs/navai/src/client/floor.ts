/** The fields of the Realtime API's server events that are read here. */
export interface ServerEvent {
  type: string;
  item_id?: string;
  item?: { id?: string; type?: string; role?: string; call_id?: string };
  error?: { code?: string };
}

export interface EventSender {
  sendEvent(event: { type: string; item?: object }): void;
  /** Newer SDKs have it, and merge it with the app's own requests. */
  requestResponse?(): void;
}

// After speech the server usually starts a response of its own, which ours would collide with.
const GRACE_MS = 1500;

/** Knows who is speaking on one connection, and asks for a response only when the model is free to give one. */
export class Floor {
  private isResponding = false;
  private isRequested = false;
  private isPlaying = false;
  private isUserSpeaking = false;
  private isClosed = false;
  private grace?: ReturnType<typeof setTimeout>;
  /** The outputs that no response has covered yet, and whether the server has them. */
  private readonly unspoken = new Map<string | undefined, boolean>();

  /** `news` is drained when nobody is speaking. */
  constructor(
    private readonly sender: EventSender,
    private readonly news: string[],
  ) {}

  owe(callId?: string): void {
    this.unspoken.set(callId, false);
    this.advance();
  }

  hear({ type, item, error }: ServerEvent): void {
    if (type === 'response.created') {
      [this.isResponding, this.isRequested] = [true, false];
      if (this.grace) this.setUserSpeaking(false);
      for (const [callId, hasArrived] of this.unspoken) if (hasArrived) this.unspoken.delete(callId);
    } else if (type === 'response.done') {
      this.isResponding = false;
    } else if (type === 'input_audio_buffer.speech_started') {
      this.setUserSpeaking(true);
    } else if (type === 'input_audio_buffer.speech_stopped') {
      this.setUserSpeaking(true);
      this.grace = setTimeout(() => (this.setUserSpeaking(false), this.advance()), GRACE_MS);
    } else if (type.startsWith('output_audio_buffer.')) {
      this.isPlaying = type === 'output_audio_buffer.started';
    } else if (item?.type === 'function_call_output' && this.unspoken.has(item.call_id)) {
      this.unspoken.set(item.call_id, true);
    } else if (type === 'error') {
      this.isRequested = false;
      if (error?.code !== 'conversation_already_has_active_response') return this.advance();
      this.isResponding = true;
      this.unspoken.set(undefined, true);
    }
    this.advance();
  }

  advance(): void {
    if (this.isClosed || this.isResponding || this.isRequested || this.isUserSpeaking) return;
    const hasNews = this.news.length > 0 && !this.isPlaying;
    if (!hasNews && this.unspoken.size === 0) return;
    this.isRequested = true;
    this.unspoken.clear();
    try {
      while (hasNews && this.news.length > 0) {
        const item = { type: 'message', role: 'system', content: [{ type: 'input_text', text: this.news[0] }] };
        this.sender.sendEvent({ type: 'conversation.item.create', item });
        this.news.shift();
      }
      if (this.sender.requestResponse) this.sender.requestResponse();
      else this.sender.sendEvent({ type: 'response.create' });
    } catch {
      // The connection is closing, and says so itself.
      this.isRequested = false;
    }
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.grace);
  }

  private setUserSpeaking(isSpeaking: boolean): void {
    clearTimeout(this.grace);
    [this.isUserSpeaking, this.grace] = [isSpeaking, undefined];
  }
}
