/**
 * Adds the awaiting callers to an error that was made in a socket's or a timer's callback. They can be
 * read only now, while the rejection passes through them; a request that succeeds captures nothing.
 */
export function appendCallers(error: unknown): void {
  if (!(error instanceof Error) || typeof error.stack !== 'string') return;

  const here: { stack?: string } = {};
  if (Error.captureStackTrace) Error.captureStackTrace(here, appendCallers);
  else here.stack = new Error().stack;
  const callers = String(here.stack).split('\n').slice(1);
  const origin = error.stack.split('\n').filter((line) => !callers.includes(line));
  // A frozen error keeps its stack.
  Reflect.set(error, 'stack', [...origin, ...callers].join('\n'));
}
