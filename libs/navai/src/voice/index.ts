export { createNavaiVoice } from './navai-voice.js';
export type { NavaiVoice, NavaiVoiceMessage, NavaiVoiceOptions, NavaiVoiceState, NavaiVoiceToolCall } from './types.js';
