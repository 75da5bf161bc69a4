import { Talk, type VoiceHost } from './talk.js';
import type { NavaiVoice, NavaiVoiceState } from './types.js';

const IDLE: NavaiVoiceState = {
  status: 'idle',
  speaking: null,
  isMuted: false,
  agent: null,
  transcript: [],
  toolCalls: [],
  error: null,
  warnings: [],
};

/** The state and its listeners, over one `Talk` after another. */
export function createVoice(host: VoiceHost): NavaiVoice {
  const listeners = new Set<{ listener: (state: NavaiVoiceState) => void }>();
  let state = IDLE;
  let talk: Talk | undefined;

  function update(changes: Partial<NavaiVoiceState>): void {
    if (Object.entries(changes).every(([key, value]) => state[key as keyof NavaiVoiceState] === value)) return;
    state = { ...state, ...changes };
    for (const { listener } of listeners) {
      try {
        listener(state);
      } catch (error) {
        // A fault in the page must not leave the microphone open.
        console.error(error);
      }
    }
  }

  function ongoing(): Talk {
    if (talk?.isOver === false) return talk;
    const next: Talk = new Talk(host, state.isMuted, (changes) => talk === next && update(changes));
    talk = next;
    update({ ...IDLE, isMuted: state.isMuted, status: 'connecting' });
    return next;
  }

  return {
    get state() {
      return state;
    },
    subscribe(listener) {
      const entry = { listener };
      listeners.add(entry);
      listener(state);
      return () => void listeners.delete(entry);
    },
    start: () => ongoing().listen(),
    stop() {
      talk?.end();
    },
    mute(isMuted = true) {
      talk?.microphone.mute(Boolean(isMuted));
      update({ isMuted: Boolean(isMuted) });
    },
    sendText(text) {
      if (text.trim()) ongoing().say(text.trim());
    },
  };
}
