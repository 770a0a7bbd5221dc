import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { onTestFinished } from 'vitest';

/** All that a logger could show of an error and its causes. */
export function shownOf(error): string {
  if (!error) return '';
  const forms = [
    error.stack,
    inspect(error, { depth: 8 }),
    JSON.stringify(error),
    JSON.stringify({ ...error }),
  ];
  return forms.join('\n') + shownOf(error.cause);
}

/** Collects the trace events of the current test, as text. */
export function watchTrace(): string[] {
  const events: string[] = [];
  const listener = (event) => events.push(JSON.stringify(event));
  subscribe('rezo', listener);
  onTestFinished(() => void unsubscribe('rezo', listener));
  return events;
}
