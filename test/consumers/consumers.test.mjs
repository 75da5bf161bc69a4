// Installs the package as users do, outside the checkout, and runs app/ in each kind of set-up.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';

const here = import.meta.dirname;
const repo = resolve(here, '../..');
const work = mkdtempSync(join(tmpdir(), 'navai-consumers-'));
after(() => rmSync(work, { recursive: true, force: true }));

function attempt(cwd, command, args, env = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1', ...env },
  });
  return { status, stdout, output: stdout + stderr };
}

function run(cwd, command, ...args) {
  const { status, stdout, output } = attempt(cwd, command, args);
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${output}`);
  return stdout;
}

function packTarball() {
  run(repo, 'npm', 'pack', '--pack-destination', work);
  return join(
    work,
    readdirSync(work).find((name) => name.endsWith('.tgz')),
  );
}

// A repository of the files as they are now, committed or not.
function gitUrl() {
  const copy = join(work, 'repository');
  const files = run(repo, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && existsSync(join(repo, name))))
    cpSync(join(repo, file), join(copy, file));
  run(copy, 'git', 'init');
  run(copy, 'git', 'add', '.');
  run(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Snapshot');
  return `git+${pathToFileURL(copy)}`;
}

function installNode(major) {
  const folder = join(work, `node${major}`);
  mkdirSync(folder);
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  run(folder, 'npm', 'install', '--prefix', folder, `node@${major}`);
  return join(folder, 'node_modules/node/bin/node');
}

function createApp(name, packageSource, isCommonJs) {
  const app = join(work, name);
  cpSync(join(here, name), app, { recursive: true });
  cpSync(join(here, 'app'), join(app, 'src'), { recursive: true });
  cpSync(join(here, '../fixtures/route-parity.ts'), join(app, 'src/route-parity.ts'));
  cpSync(join(here, 'tsconfig.app.json'), join(app, 'tsconfig.json'));
  writeFileSync(join(app, 'tsconfig.build.json'), '{"extends":"./tsconfig.json","exclude":["**/*.spec.ts"]}');
  // A CommonJS app writes its imports without an extension, and its stock jest needs them so.
  for (const file of isCommonJs ? readdirSync(join(app, 'src'), { recursive: true }) : []) {
    const path = join(app, 'src', file);
    if (file.endsWith('.ts')) writeFileSync(path, readFileSync(path, 'utf8').replaceAll(".js';", "';"));
  }
  run(app, 'npm', 'install', packageSource);
  run(app, 'npx', '--no', 'navai-loaders');
  run(app, 'npx', '--no', 'nestjs-navai', 'types');
  run(app, 'npx', '--no', '--', 'tsc', '-p', 'tsconfig.build.json');
  return app;
}

/** A copy of the app whose dist/ is built as `nest build -b swc` builds it. */
function buildWithSwc(app, format) {
  const copy = `${app}-swc`;
  for (const name of ['src', 'package.json']) cpSync(join(app, name), join(copy, name), { recursive: true });
  symlinkSync(join(app, 'node_modules'), join(copy, 'node_modules'));
  const jsc = {
    target: 'es2021',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    keepClassNames: true,
  };
  writeFileSync(join(copy, '.swcrc'), JSON.stringify({ jsc, module: { type: format === 'esm' ? 'es6' : 'commonjs' } }));
  run(copy, 'npx', '--no', '--', 'swc', 'src', '--out-dir', 'dist', '--strip-leading-paths');
  return copy;
}

function bundle(app, format) {
  const outfile = join(work, `bundle-${format}`, format === 'esm' ? 'app.mjs' : 'app.cjs');
  buildSync({
    entryPoints: [join(app, 'dist/bundle.js')],
    outfile,
    bundle: true,
    platform: 'node',
    format,
    keepNames: true,
    logLevel: 'error',
    // As webpack does, which picks another build of class-transformer.
    mainFields: format === 'esm' ? ['module', 'main'] : undefined,
    external: ['@nestjs/microservices', '@nestjs/websockets', '@fastify/static', '@fastify/view', '@fastify/multipart'],
    banner:
      format === 'esm'
        ? { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" }
        : {},
  });
  return outfile;
}

const nodes = {};
before(() => Object.assign(nodes, { 20: installNode(20), 24: installNode(24) }));

const SETUPS = [
  {
    title: 'Nest 11, CommonJS, from the tarball',
    name: 'nest11',
    source: packTarball,
    format: 'cjs',
    runner: ['node_modules/jest/bin/jest.js'],
  },
  {
    title: 'Nest 12, ESM, from a git URL',
    name: 'nest12',
    source: gitUrl,
    format: 'esm',
    runner: ['node_modules/vitest/vitest.mjs', 'run'],
  },
];

for (const { title, name, source, format, runner } of SETUPS) {
  describe(title, () => {
    let app;
    before(() => (app = createApp(name, source(), format === 'cjs')));

    it('gets both builds and their typings, and neither the demo nor the tests', () => {
      const files = readdirSync(join(app, 'node_modules/nestjs-navai'), { recursive: true });
      for (const file of ['esm/index.js', 'esm/index.d.ts', 'cjs/index.js', 'cjs/index.d.ts'])
        assert.ok(files.includes(`libs/navai/dist/${file}`));
      assert.deepEqual(
        files.filter((file) => /^(src|test|dist)\b|\.spec\./.test(file)),
        [],
      );
    });

    it('finds its types file current', () =>
      assert.match(run(app, 'npx', '--no', '--', 'nestjs-navai', 'types', '--check'), /up to date/));

    it('runs a build by SWC', () => assert.match(run(buildWithSwc(app, format), nodes[20], 'dist/main.js'), /checked/));

    for (const major of [20, 24]) {
      it(`gives a route function the outcome of its route on Node ${major}`, () => {
        const script = `import('./dist/route-parity.js').then(async ({ checkRouteParity }) => {
          for (const adapter of ['express', 'fastify']) console.log((await checkRouteParity(adapter)).join());
        })`;
        assert.equal(run(app, nodes[major], '-e', script), '200,201,202,204,400,401,403,404,423\n'.repeat(2));
      });

      it(`runs its build on Node ${major}`, () => assert.match(run(app, nodes[major], 'dist/main.js'), /checked/));

      it(`runs its tests on Node ${major}`, () =>
        assert.match(attempt(app, nodes[major], runner).output, /Tests:? +1 passed/));

      it(`runs from another directory, with no src/, on Node ${major}`, (t) => {
        renameSync(join(app, 'src'), join(app, 'moved'));
        t.after(() => renameSync(join(app, 'moved'), join(app, 'src')));
        assert.match(run('/', nodes[major], join(app, 'dist/main.js')), /checked/);
      });

      it(`runs as one file through moduleLoaders on Node ${major}`, () =>
        assert.match(run('/', nodes[major], bundle(app, format)), /checked/));

      it(`is told what to change when a bundle finds only sources, on Node ${major}`, () => {
        const beside = join(app, format === 'esm' ? 'single/app.mjs' : 'single/app.cjs');
        cpSync(bundle(app, format), beside);
        assert.match(
          attempt(app, nodes[major], [beside, 'without-loaders']).output,
          /Failed to load src\/ai.*pass it in moduleLoaders/s,
        );
        assert.match(run(app, nodes[major], beside), /checked/);
      });

      if (format !== 'esm') continue;
      it(`is told what to add to the stock Vitest config on Node ${major}`, () => {
        assert.match(attempt(app, nodes[major], runner, { STOCK_CONFIG: '1' }).output, /server\.deps\.inline/);
      });
    }
  });
}
