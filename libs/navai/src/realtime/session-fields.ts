import { recordOf } from '../protocol/json.js';
import type { CreateClientSecretRequest, MintedSession } from '../protocol/wire.js';
import type { VoiceSettings } from '../settings/voice.settings.js';

type Fields = Record<string, unknown>;

// The instructions travel on their own, tracing can be set only once, and the identifier is no field of a session.
const NOT_FOR_AN_UPDATE = ['instructions', 'tracing', 'safety_identifier'];

// A session finds an MCP server that it was minted with by its label, so the address and credentials stay here.
function publicTool(tool: Fields): Fields {
  const { type, server_label, allowed_tools, require_approval } = tool;
  return type === 'mcp' ? { type, server_label, allowed_tools, require_approval } : tool;
}

/** `own` is what the `session` option gave. */
export function mintedSession(settings: VoiceSettings, request: CreateClientSecretRequest, own: object): MintedSession {
  const fields = Object.fromEntries(Object.entries(own).filter(([key]) => !NOT_FOR_AN_UPDATE.includes(key)));
  if (Array.isArray(fields.tools)) fields.tools = fields.tools.map((tool) => publicTool(recordOf(tool)));
  if (settings.ttsProvider === 'openai') {
    const audio = recordOf(fields.audio);
    const { voice = request.voice ?? settings.defaultVoice, ...output } = recordOf(audio.output);
    fields.audio = { ...audio, output: { ...output, voice } };
  }
  return { sessionFields: fields, openaiBaseUrl: settings.openaiBaseUrl };
}
