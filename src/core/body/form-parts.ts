import type { Readable } from 'node:stream';
import { isNodeStream } from '../../runtime/kinds';
import { unusableStream } from '../errors/failures';

/** What the `form-data` package wraps around each stream that is appended to it. */
interface DelayedPart {
  source?: Readable;
  _bufferedEvents?: ArrayLike<unknown>[];
}

const watched = new WeakMap<object, Set<Readable>>();

function failureOf(source: Readable, { _bufferedEvents: events = [] }: DelayedPart): unknown {
  // A part that ends before its turn is held back, and sent then.
  if (source.readableEnded && events.some((event) => event[0] === 'end')) return undefined;
  if (source.readableEnded) return unusableStream('A stream in the form has already been read');
  return source.destroyed && (source.errored ?? closedEarly());
}

function closedEarly(): Error {
  return unusableStream('A stream in the form was destroyed before its end');
}

/**
 * A form of the `form-data` package waits for ever on a part that closes without ending, and leaves its parts
 * open when it fails. This reports such a part, and destroys all the parts when the form closes. It can be called
 * again for parts that were added since.
 */
export function watchParts(
  form: Readable,
  fail: (error: unknown) => void,
  destroy: (part: object) => void,
): void {
  const parts = (form as { _streams?: DelayedPart[] })._streams;
  if (!Array.isArray(parts)) return;
  const sources = watched.get(form) ?? new Set<Readable>();
  if (!watched.has(form)) form.once('close', () => sources.forEach(destroy));
  watched.set(form, sources);
  for (const part of parts) {
    const source = part?.source;
    if (!isNodeStream(source) || sources.has(source)) continue;
    sources.add(source);
    watchParts(source, fail, destroy);
    const failure = failureOf(source, part);
    if (failure) fail(failure);
    // Streams of the old kind do not tell whether they have ended, and may close with data still to come.
    else
      source.once(
        'close',
        () => source.destroyed && source.readableEnded === false && fail(source.errored ?? closedEarly()),
      );
  }
}
