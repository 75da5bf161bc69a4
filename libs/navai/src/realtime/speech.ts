import { badRequest, NavaiError } from '../errors/navai.error.js';
import { isRecord } from '../protocol/json.js';
import { flag, identifier, type Parser } from '../settings/parse.js';
import type { NavaiSpeechVoiceSettings, NavaiVoiceBackendOptions } from '../settings/voice.options.js';
import {
  fraction,
  latencyLevel,
  resolveVoiceSettings,
  speechSpeed,
  type VoiceSettings,
} from '../settings/voice.settings.js';
import { readField, textUpTo } from './request-fields.js';
import { postUpstream } from './upstream.js';

/** Each field but `text` beats the server's option of the same meaning. */
export interface SynthesizeSpeechRequest {
  text?: string;
  voiceId?: string;
  modelId?: string;
  outputFormat?: string;
  optimizeStreamingLatency?: number;
  voiceSettings?: NavaiSpeechVoiceSettings;
}

export interface SynthesizeSpeechResponse {
  provider: 'elevenlabs';
  mimeType: string;
  audioBase64: string;
}

const MAX_TEXT_LENGTH = 5000;

const record: Parser<object> = (value) => {
  if (isRecord(value)) return value;
  throw new Error('an object');
};

export function checkSpeechSettings(settings: VoiceSettings): void {
  for (const name of ['elevenLabsApiKey', 'elevenLabsVoiceId'] as const) {
    if (settings[name] === undefined) throw new Error(`Missing ${name} in NavaiVoiceBackendOptions.`);
  }
}

function voiceSettingsFor(settings: VoiceSettings, request: unknown): object | undefined {
  const chosen = readField(request, 'voiceSettings', record) ?? settings.elevenLabsVoiceSettings;
  const fields = {
    stability: readField(chosen, 'stability', fraction),
    similarity_boost: readField(chosen, 'similarityBoost', fraction),
    style: readField(chosen, 'style', fraction),
    use_speaker_boost: readField(chosen, 'useSpeakerBoost', flag),
    speed: readField(chosen, 'speed', speechSpeed),
  };
  return Object.values(fields).some((value) => value !== undefined) ? fields : undefined;
}

export async function speak(
  settings: VoiceSettings,
  request: unknown,
  signal?: AbortSignal,
): Promise<SynthesizeSpeechResponse> {
  if (settings.ttsProvider !== 'elevenlabs') {
    throw new NavaiError(404, 'Speech synthesis is off. Set NAVAI_TTS_PROVIDER to "elevenlabs" to turn it on.');
  }
  checkSpeechSettings(settings);
  const text = readField(request, 'text', textUpTo(MAX_TEXT_LENGTH));
  if (text === undefined) throw badRequest('text is required.');
  const voiceId = readField(request, 'voiceId', identifier) ?? settings.elevenLabsVoiceId;
  const format = readField(request, 'outputFormat', identifier) ?? settings.elevenLabsOutputFormat;
  const latency =
    readField(request, 'optimizeStreamingLatency', latencyLevel) ?? settings.elevenLabsOptimizeStreamingLatency;
  const query = new URLSearchParams({ output_format: format });
  if (latency !== undefined) query.set('optimize_streaming_latency', String(latency));

  return postUpstream(settings, {
    label: 'ElevenLabs text-to-speech',
    url: `${settings.elevenLabsBaseUrl}/v1/text-to-speech/${voiceId}?${query}`,
    headers: { 'xi-api-key': settings.elevenLabsApiKey as string },
    body: {
      text,
      model_id: readField(request, 'modelId', identifier) ?? settings.elevenLabsModelId,
      voice_settings: voiceSettingsFor(settings, request),
    },
    signal,
    read({ headers, body }) {
      const mimeType = headers.get('content-type')?.split(';')[0].trim() || 'audio/mpeg';
      const isAudio = body.length > 0 && /^(audio\/|application\/octet-stream$)/i.test(mimeType);
      return isAudio ? { provider: 'elevenlabs', mimeType, audioBase64: body.toString('base64') } : undefined;
    },
  });
}

/** Speaks text through ElevenLabs without Nest. A refusal or an upstream fault rejects with an `HttpException`. */
export async function synthesizeSpeech(
  options: NavaiVoiceBackendOptions,
  request: SynthesizeSpeechRequest,
): Promise<SynthesizeSpeechResponse> {
  return speak(resolveVoiceSettings(options), request);
}
