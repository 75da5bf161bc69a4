// One server under test. It reports its port to the parent, and its heap when asked.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const { kind, adapter, baseDir, extraFunctions = 0 } = JSON.parse(process.argv[2]);

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function nest(metadata) {
  const { NestFactory } = await import('@nestjs/core');
  const adapters = adapter === 'fastify' ? [new (await import('@nestjs/platform-fastify')).FastifyAdapter()] : [];
  const app = await NestFactory.create({ module: class AppModule {}, ...metadata }, ...adapters, { logger: false });
  return app.listen(0, '127.0.0.1');
}

async function navai(options, providers = [], controllers = []) {
  const { NavaiModule } = await import('nestjs-navai');
  return nest({
    imports: [NavaiModule.forRoot({ guards: [], env: {}, functionsFolders: false, ...options })],
    providers,
    controllers,
  });
}

const SERVERS = {
  bare: () =>
    listening(
      createServer((req, res) => {
        let body = '';
        req.on('data', (chunk) => (body += chunk));
        req.on('end', () => {
          const { function_name, payload } = JSON.parse(body);
          const source = 'src/ai/functions-modules/math.mjs#add';
          res.setHeader('content-type', 'application/json');
          res.end(JSON.stringify({ ok: true, function_name, source, result: payload.args[0] + payload.args[1] }));
        });
      }),
    ),
  async reference() {
    const { default: express } = await import('express');
    const app = express().use(express.json());
    (await import('@navai/voice-backend')).registerNavaiExpressRoutes(app, { functionsBaseDir: baseDir, env: {} });
    return listening(createServer(app));
  },
  scanned() {
    const extra = Object.fromEntries(
      Array.from({ length: extraFunctions }, (_, index) => [`extra${index}`, () => index]),
    );
    return navai({
      functionsFolders: undefined,
      functionsBaseDir: baseDir,
      moduleLoaders: extraFunctions ? { extra: () => extra } : {},
    });
  },
  decorated: async () => navai({}, [(await import('./orders.mjs')).Orders]),
  route: async () => navai({}, [], [(await import('./orders.mjs')).OrdersRoutes]),
  controller: async () => nest({ controllers: [(await import('./orders.mjs')).OrdersController] }),
  async faults() {
    const { defineNavaiFunction } = await import('nestjs-navai');
    const tools = {
      watch: async (context) => context.signal.aborted,
      fail: () => Promise.reject(new Error('failed')),
      hang: defineNavaiFunction({ timeoutMs: 1 }, () => new Promise(() => undefined)),
      late: defineNavaiFunction({ timeoutMs: 1 }, (context) => sleep(60_000, undefined, { signal: context.signal })),
    };
    return navai({ moduleLoaders: { tools: () => tools } }, [(await import('./orders.mjs')).Orders]);
  },
};

const server = await SERVERS[kind]();
process.on('disconnect', () => process.exit());
process.on('message', () => {
  globalThis.gc();
  process.send(process.memoryUsage().heapUsed);
});
process.send(server.address().port);
