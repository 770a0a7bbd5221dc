import type NodeFormData from 'form-data';

/** The members of the `form-data` package that hold what is still to be sent. */
interface PendingForm extends NodeFormData {
  /** Three entries a part: its headers, its content, and a function that gives the line break after it. */
  _streams?: unknown[];
  _released?: boolean;
}

/** A larger form is streamed, so that it is not held in memory twice. */
const LARGEST_JOINED: number = 1024 * 1024;
const STREAM_EVENTS: string[] = ['data', 'end', 'close'];

function isReady(entry: unknown, index: number): boolean {
  return index % 3 === 2 ? typeof entry === 'function' : typeof entry === 'string' || Buffer.isBuffer(entry);
}

/** Whether this is a small, unread form of the `form-data` package that holds no stream, and that nobody listens to. */
export function isInMemoryForm(data: object): boolean {
  const form = data as PendingForm;
  if (!Array.isArray(form._streams) || form._streams.length === 0 || form._released !== false) return false;
  if (!form._streams.every(isReady) || STREAM_EVENTS.some((name) => form.listenerCount(name) > 0))
    return false;
  return form.getLengthSync?.() <= LARGEST_JOINED;
}

/** The bytes of such a form, which stays unread. Its own `getBuffer` copies them, and takes quadratic time. */
export function piecesOfForm(data: object): Buffer[] {
  const form = data as PendingForm;
  const pieces: Buffer[] = [];
  let text = '';
  for (const entry of form._streams!) {
    if (Buffer.isBuffer(entry)) {
      pieces.push(Buffer.from(text), entry);
      text = '';
    } else text += typeof entry === 'string' ? entry : '\r\n';
  }
  return [...pieces, Buffer.from(`${text}--${form.getBoundary()}--\r\n`)];
}
