'use client';

export type { UseWebVoiceAgentOptions, UseWebVoiceAgentResult } from './types.js';
export { useWebVoiceAgent } from './use-web-voice-agent.js';
