import { errorOf } from '../../client/backend.js';
import { createNavaiClient, type NavaiClient } from '../../client/index.js';
import { attachDefinition } from '../../protocol/defined-function.js';
import { messageOf } from '../../protocol/thrown.js';
import type { ListedFunction } from '../../protocol/wire.js';
import { config, connection, listFunctions, signIn } from './api.js';
import { Conversation } from './conversation.js';
import { askToConfirm, byId, element, onSubmit, pretty } from './dom.js';
import { selectFunction, setFunctions } from './function-list.js';

// The page is a small app of its own, so that a conversation has something to open and to navigate.
const ROUTES = [
  { name: 'function', path: '#function', description: 'The form of the selected function.' },
  { name: 'model', path: '#model', description: 'What the model is told.', synonyms: ['instructions', 'tools'] },
  { name: 'warnings', path: '#warnings', description: 'The load warnings.' },
];
const playgroundShow = attachDefinition((name) => (selectFunction(String(name)) ? 'Shown.' : 'No such function.'), {
  description: "Show a function's form on this page, without running it. args: [name]",
});

let client: NavaiClient | undefined;
let loadCount = 0;
const conversation = new Conversation(() => client, showModel);

function navigate(path: string): void {
  byId(path.slice(1)).setAttribute('open', '');
  location.hash = path;
}

function showNotice(text: string): void {
  Object.assign(byId('notice'), { textContent: text, hidden: !text });
}

function showModel(): void {
  const tools = client?.tools.map(({ name, description, parameters }) => ({
    type: 'function',
    name,
    description,
    parameters,
  }));
  byId('instructions').textContent = client?.instructions ?? '';
  byId('tools').textContent = pretty(tools ?? []);
}

function showWarnings(warnings: string[]): void {
  byId('warning-count').textContent = String(warnings.length);
  byId('warning-list').replaceChildren(
    ...(warnings.length > 0 ? warnings : ['None.']).map((text) => element('li', {}, text)),
  );
}

async function load(): Promise<void> {
  const count = ++loadCount;
  conversation.stop();
  if (!config.list) return showNotice('The list route is off, so there are no functions to show.');
  const [reply, created] = await Promise.all([
    listFunctions(),
    createNavaiClient({
      ...connection,
      routes: ROUTES,
      navigate,
      moduleLoaders: { playground: () => ({ playgroundShow }) },
      onConfirm: ({ summary }) => askToConfirm(summary),
    }),
  ]);
  // A reply from before a sign-in may arrive after it.
  if (count !== loadCount) return;
  client = created;
  const advice =
    reply.status === 401
      ? ` ${config.signIn ? 'Sign in, or paste' : 'Paste'} a bearer token to see your functions.`
      : '';
  showNotice(reply.status === 200 ? '' : `${reply.status} ${errorOf(reply).replace(/\.?$/, '.')}${advice}`);
  setFunctions((reply.body.items as ListedFunction[] | undefined) ?? []);
  showWarnings((reply.body.warnings as string[] | undefined) ?? []);
  showModel();
}

const reload = (): Promise<void> => load().catch((error) => showNotice(`The list failed to load: ${messageOf(error)}`));

onSubmit(byId('auth'), reload);
byId('sign-in').hidden = !config.signIn;
byId('sign-in').onclick = () =>
  signIn(config.signIn as string).then(reload, (error) => showNotice(`Sign-in failed: ${messageOf(error)}`));
void reload();
