import { setTimeout as sleep } from 'node:timers/promises';
import type { NavaiStore } from './navai.store.js';
import { commandsOf, type IoRedisClient, type NodeRedisClient, type RedisCommands } from './redis.commands.js';

// Stored data: a release that changes the records takes a new version, and still reads this one.
const KEY_PREFIX = 'navai:v1:';
const CONNECT_WAIT_MS = 1000;
const CONNECT_POLL_MS = 20;
// A script, because SET takes NX together with GET only from Redis 7.
const CLAIM = `
local existing = redis.call('GET', KEYS[1])
if not existing then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
return existing`;

// node-redis can be set to give buffers.
const textIn = (reply: unknown): string | undefined => (reply == null ? undefined : String(reply));

/** Shares `once` and `confirm` between instances. The app owns the ioredis or node-redis client, and closes it. */
export class RedisNavaiStore implements NavaiStore {
  private readonly commands: RedisCommands;

  constructor(client: IoRedisClient | NodeRedisClient) {
    this.commands = commandsOf(client);
  }

  async get(key: string): Promise<string | undefined> {
    await this.connected();
    return textIn(await this.commands.get(KEY_PREFIX + key));
  }

  async claim(key: string, value: string, ttlMs: number): Promise<string | undefined> {
    await this.connected();
    return textIn(await this.commands.eval(CLAIM, KEY_PREFIX + key, [value, String(ttlMs)]));
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    // Left to the client's offline queue: an outcome is worth writing late.
    await this.commands.set(KEY_PREFIX + key, value, ttlMs);
  }

  // Both clients queue commands while they are offline, and would send a claim long after its caller was refused.
  private async connected(): Promise<void> {
    for (let waited = 0; this.commands.offline(); waited += CONNECT_POLL_MS) {
      if (waited >= CONNECT_WAIT_MS) throw new Error(`Redis is not connected (${this.commands.offline()}).`);
      await sleep(CONNECT_POLL_MS);
    }
  }
}
