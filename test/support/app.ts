import {
  type CanActivate,
  type ExecutionContext,
  Injectable,
  SetMetadata,
  UnauthorizedException,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test, type TestingModuleBuilder } from '@nestjs/testing';
import { NavaiModule, type NavaiModuleOptions } from 'nestjs-navai';
import request from 'supertest';
import { onCleanup } from './cleanup.js';

export const ADAPTERS = ['express', 'fastify'] as const;

export interface AppSpec {
  adapter?: (typeof ADAPTERS)[number];
  adapterOptions?: object;
  appOptions?: object;
  /** False if `imports` brings the module. */
  navai?: NavaiModuleOptions | false;
  /** One module of scanned exports. */
  exports?: object;
  providers?: any[];
  controllers?: any[];
  imports?: any[];
  override?(builder: TestingModuleBuilder): unknown;
  setup?(app: any): unknown;
}

/** A real Nest app on a loopback port, closed after the test. */
export async function startApp(spec: AppSpec = {}) {
  const logs: { level: string; message: string; stack?: string }[] = [];
  const record = (level: string) => (message: unknown, stack?: string) =>
    void logs.push({ level, message: String(message), stack: level === 'error' ? stack : undefined });
  const logger = { log: record('log'), warn: record('warn'), error: record('error') };
  const moduleLoaders = spec.exports && { 'tools.ts': () => spec.exports };
  const navai =
    spec.navai === false
      ? []
      : [NavaiModule.forRoot({ guards: [], functionsFolders: false, env: {}, moduleLoaders, ...spec.navai })];
  const builder = Test.createTestingModule({
    imports: [...navai, ...(spec.imports ?? [])],
    providers: spec.providers,
    controllers: spec.controllers,
  }).setLogger(logger);
  spec.override?.(builder);
  const adapter = spec.adapter === 'fastify' ? new FastifyAdapter(spec.adapterOptions) : new ExpressAdapter();
  const app = (await builder.compile()).createNestApplication(adapter, {
    logger,
    forceCloseConnections: true,
    ...spec.appOptions,
  });
  await spec.setup?.(app);
  await app.listen(0, '127.0.0.1');
  onCleanup(() => app.close());

  const url = await app.getUrl();
  const http = request(url);
  const headersOf = (user?: string) => (user ? { 'x-user': user } : {});
  return {
    app,
    url,
    http,
    logs,
    logged: (level: string) => logs.filter((line) => line.level === level).map(({ message }) => message),
    call: (function_name: unknown, payload?: unknown, user?: string, more?: object) =>
      http
        .post('/navai/functions/execute')
        .set(headersOf(user))
        .send({ function_name, payload, ...more }),
    list: async (user?: string) => (await http.get('/navai/functions').set(headersOf(user)).expect(200)).body,
    mint: (body?: object, user?: string) => http.post('/navai/realtime/client-secret').set(headersOf(user)).send(body),
  };
}

export const namesIn = (list: any): string[] => list.items.map(({ name }) => name);

export const Roles = (...roles: string[]) => SetMetadata('roles', roles);
export const Public = () => SetMetadata('public', true);

/** Signs in whoever `x-user` names. The user "admin" has that role. */
@Injectable()
export class SignInGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext) {
    if (this.reflector.getAllAndOverride('public', [context.getHandler(), context.getClass()])) return true;
    const req = context.switchToHttp().getRequest();
    const id = req.headers['x-user'];
    if (!id) throw new UnauthorizedException();
    req.user = { id, roles: [id] };
    return true;
  }
}

@Injectable()
export class RolesGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext) {
    const roles = this.reflector.getAllAndOverride('roles', [context.getHandler(), context.getClass()]);
    const { user } = context.switchToHttp().getRequest();
    return !roles || roles.some((role: string) => user?.roles.includes(role));
  }
}

@Injectable()
export class DenyGuard implements CanActivate {
  constructor(readonly reflector: Reflector) {}

  canActivate() {
    return false;
  }
}
