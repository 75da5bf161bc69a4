// All the words that the model is given.
import type { ListedFunction } from '../protocol/wire.js';
import type { NavaiRoute } from './types.js';

export const NAVIGATE_TOOL = {
  name: 'navigate_to',
  description: 'Open one of the listed routes of the app.',
  parameters: {
    type: 'object',
    properties: { target: { type: 'string', description: "The route's name or path." } },
    required: ['target'],
  },
};

export const EXECUTE_TOOL = {
  name: 'execute_app_function',
  description: 'Call one of the listed functions by its name.',
  parameters: {
    type: 'object',
    properties: {
      function_name: { type: 'string' },
      payload: { type: ['object', 'null'], description: 'The input, as the instructions describe.' },
    },
    required: ['function_name'],
  },
};

const orNone = (lines: string[]): string[] => (lines.length > 0 ? lines : ['- none']);

function routeLine({ name, path, description, synonyms }: NavaiRoute): string {
  const also = synonyms?.length ? ` Also called: ${synonyms.join(', ')}.` : '';
  return `- ${name} (${path})${description ? `: ${description}` : ''}${also}`;
}

export function instructionsFor(routes: readonly NavaiRoute[], functions: ListedFunction[]): string {
  return [
    'You operate this app for the user, through tools.',
    'Routes:',
    ...orNone(routes.map(routeLine)),
    'Functions:',
    ...orNone(functions.map(({ name, description }) => `- ${name}: ${description}`)),
    'Rules:',
    '- To open a route, call navigate_to.',
    '- To run a function, call the tool of its name. If it has none, call execute_app_function.',
    '- Where a function shows "payload: {…}", pass those fields. Otherwise pass its arguments in order: {"args": […]}.',
    '- If a result has "ok": false, do as its "error" and "details" say, or tell the user. Never claim it worked.',
    '- Never invent a route or a function name. If the request is unclear, ask.',
  ].join('\n');
}
