const REDACTED = '[redacted]';
const KEY_SHAPE = /\b(?:sk-[\w*-]{8,}|[se]k_[a-zA-Z0-9*]{16,})/g;
// A placeholder such as "x" is no secret, and cutting it out would garble every message.
const MIN_SECRET_LENGTH = 8;
const FRAGMENT_LENGTH = 6;

/** Removes the given secrets, and anything shaped like an OpenAI or ElevenLabs key. */
export function redact(text: string, secrets: readonly string[]): string {
  return secrets
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text)
    .replace(KEY_SHAPE, REDACTED);
}

function quotesPartOf(word: string, secret: string): boolean {
  if (word.includes(secret.slice(-4))) return true;
  for (let start = 0; start + FRAGMENT_LENGTH <= word.length; start++) {
    if (secret.includes(word.slice(start, start + FRAGMENT_LENGTH))) return true;
  }
  return false;
}

/** Stricter than `redact`, for a provider's own words: they quote the ends of a key, around asterisks. */
export function redactFragments(text: string, secrets: readonly string[]): string {
  const redacted = text.replace(/[\w*-]+/g, (word) =>
    word.includes('**') || secrets.some((secret) => quotesPartOf(word, secret)) ? REDACTED : word,
  );
  return redact(redacted, secrets);
}
