import { Inject, Injectable } from '@nestjs/common';
import { Call } from '../execution/call.js';
import type { CreateClientSecretRequest, NavaiClientSecret } from '../protocol/wire.js';
import { VoiceService } from './voice.service.js';

/** Mints client secrets from your own code, with the module's settings. It runs no guards: guard your own route. */
@Injectable()
export class NavaiClientSecretService {
  constructor(@Inject(VoiceService) private readonly voice: VoiceService) {}

  /** Gives the route's 200 body, or throws an `HttpException`. `session` and `visible` get `req`. */
  async create(
    request: CreateClientSecretRequest | undefined,
    options: { req: object; signal?: AbortSignal },
  ): Promise<NavaiClientSecret> {
    return (await this.voice.mint(request, new Call(options))).secret;
  }
}
