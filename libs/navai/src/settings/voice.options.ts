import type { NavaiSpeechProvider } from '../protocol/wire.js';

export interface NavaiSpeechVoiceSettings {
  /** 0 to 1. */
  stability?: number;
  /** 0 to 1. */
  similarityBoost?: number;
  /** 0 to 1. */
  style?: number;
  useSpeakerBoost?: boolean;
  /** 0.25 to 4, where 1 is the voice's own pace. A model may allow less. */
  speed?: number;
}

/** In the module, an option that is left out is read from the variable that its comment names. */
export interface NavaiVoiceBackendOptions {
  /** `OPENAI_API_KEY`. No default. */
  openaiApiKey?: string;
  /**
   * `OPENAI_BASE_URL`. An Azure host gets the key as `api-key`.
   * @default 'https://api.openai.com/v1'
   */
  openaiBaseUrl?: string;
  /** `OPENAI_ORG_ID`. No default. */
  openaiOrganization?: string;
  /** `OPENAI_PROJECT_ID`. No default. */
  openaiProject?: string;
  /** More headers for OpenAI. An `api-key` or `Authorization` among them is the server's key. None by default. */
  openaiHeaders?: Record<string, string>;
  /**
   * `OPENAI_REALTIME_MODEL`.
   * @default 'gpt-realtime-2.1'
   */
  defaultModel?: string;
  /** The models that a request may ask for; others get a 400. Any, by default. */
  allowedModels?: readonly string[];
  /**
   * `OPENAI_REALTIME_VOICE`.
   * @default 'marin'
   */
  defaultVoice?: string;
  /**
   * `OPENAI_REALTIME_INSTRUCTIONS`.
   * @default 'You are a helpful assistant.'
   */
  defaultInstructions?: string;
  /** `OPENAI_REALTIME_LANGUAGE`. No default. */
  defaultLanguage?: string;
  /** `OPENAI_REALTIME_VOICE_ACCENT`. No default. */
  defaultVoiceAccent?: string;
  /** `OPENAI_REALTIME_VOICE_TONE`. No default. */
  defaultVoiceTone?: string;
  /**
   * `OPENAI_REALTIME_CLIENT_SECRET_TTL`, from 10 to 7200.
   * @default 600
   */
  clientSecretTtlSeconds?: number;
  /**
   * `NAVAI_ALLOW_FRONTEND_API_KEY`. Lets a request bring a key when the server has none.
   * @default false, but true outside production if the server has no key
   */
  allowApiKeyFromRequest?: boolean;
  /**
   * `NAVAI_TTS_PROVIDER`.
   * @default 'openai'
   */
  ttsProvider?: NavaiSpeechProvider;
  /** `ELEVENLABS_API_KEY`. No default. */
  elevenLabsApiKey?: string;
  /**
   * `ELEVENLABS_BASE_URL`.
   * @default 'https://api.elevenlabs.io'
   */
  elevenLabsBaseUrl?: string;
  /** `ELEVENLABS_VOICE_ID`. No default. */
  elevenLabsVoiceId?: string;
  /** `ELEVENLABS_MODEL_ID`. ElevenLabs chooses by default. */
  elevenLabsModelId?: string;
  /**
   * `ELEVENLABS_OUTPUT_FORMAT`.
   * @default 'mp3_44100_128'
   */
  elevenLabsOutputFormat?: string;
  /** `ELEVENLABS_OPTIMIZE_STREAMING_LATENCY`, from 0 to 4. ElevenLabs chooses by default. */
  elevenLabsOptimizeStreamingLatency?: number;
  /**
   * `ELEVENLABS_STABILITY`, `ELEVENLABS_SIMILARITY_BOOST`, `ELEVENLABS_STYLE`, `ELEVENLABS_USE_SPEAKER_BOOST` and
   * `ELEVENLABS_SPEED`. The voice's own settings by default.
   */
  elevenLabsVoiceSettings?: NavaiSpeechVoiceSettings;
  /**
   * One deadline for a call to OpenAI or ElevenLabs, with all its retries.
   * @default 10000
   */
  upstreamTimeoutMs?: number;
  /**
   * Makes the calls to OpenAI and ElevenLabs.
   * @default globalThis.fetch
   */
  fetch?: typeof fetch;
}
