// Turns the playground's page into strings in a module, so that it also survives an app's own bundler.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const folder = 'libs/navai/src/playground';

async function bundle(file) {
  const { outputFiles } = await build({
    entryPoints: [`${folder}/page/${file}`],
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    // The page gets the SDK from the app that serves it.
    external: ['@openai/agents-realtime'],
    write: false,
  });
  return outputFiles[0].text;
}

const assets = {
  html: readFileSync(`${folder}/page/index.html`, 'utf8'),
  script: await bundle('main.ts'),
  style: await bundle('style.css'),
};
const declarations = Object.entries(assets).map(
  ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
);
writeFileSync(`${folder}/assets.generated.ts`, declarations.join(''));
