import { type AgentFunction, type CallContext, callKey } from './agent-function.js';
import { fitOutput } from './cut-output.js';
import { outcomeNews, STARTED } from './prompt.js';
import type { NavaiCallResult } from './types.js';

/** Makes the call. Never rejects. */
type Run = (context: CallContext) => Promise<NavaiCallResult>;

interface Attempt {
  /** The id that the server knows the call by. */
  callId: string;
  output?: Promise<NavaiCallResult>;
  isInBackground: boolean;
}

/** What a watched conversation knows that a single call does not: its repeats, and its work in the background. */
export class Conversation {
  /** Outcomes that the model has yet to be told. */
  readonly news: string[] = [];
  onNews?: () => void;
  private readonly sinceUserSpoke = new Map<string, Attempt>();

  constructor(private readonly maxOutputBytes: number | undefined) {}

  userSpoke(): void {
    this.sinceUserSpoke.clear();
  }

  /** Resolves to the call's one output. `signal` is that of the connection that the call came on. */
  call(fn: AgentFunction, payload: object, callId: string, signal: AbortSignal, run: Run): Promise<NavaiCallResult> {
    const key = fn.once ? callKey(fn.name, payload) : undefined;
    const attempt: Attempt = (key && this.sinceUserSpoke.get(key)) || { callId, isInBackground: false };
    if (key) this.sinceUserSpoke.set(key, attempt);
    // A repeat waits, so that nobody is asked twice at once. Under the first id, the server then replays the outcome.
    const start = (): Promise<NavaiCallResult> => this.start(fn, attempt, signal, run);
    const repeat = (first: NavaiCallResult): NavaiCallResult | Promise<NavaiCallResult> =>
      attempt.isInBackground ? { ...first, replayed: true } : start();
    return (attempt.output = attempt.output?.then(repeat) ?? start());
  }

  private start(fn: AgentFunction, attempt: Attempt, signal: AbortSignal, run: Run): Promise<NavaiCallResult> {
    const { callId } = attempt;
    return new Promise((resolve) => {
      const onStarted = (): void => {
        attempt.isInBackground = true;
        resolve({ ok: true, function_name: fn.name, started: true, result: STARTED });
      };
      void run({ callId, signal, onStarted: fn.background ? onStarted : undefined }).then((outcome) => {
        if (attempt.isInBackground || signal.aborted) {
          this.news.push(outcomeNews(fn.name, callId, JSON.stringify(fitOutput(outcome, this.maxOutputBytes))));
          this.onNews?.();
        }
        attempt.isInBackground = false;
        resolve(outcome);
      });
    });
  }
}
