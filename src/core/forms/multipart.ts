import { RezoError } from '../errors/rezo-error';
import { bare } from '../../runtime/properties';

type Part = string | Blob;

/** Browsers send every line break in a field's name or text as CRLF. */
export function normalizeLineBreaks(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function quote(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}

function randomBoundary(): string {
  const words = crypto.getRandomValues(new Uint32Array(4));
  return `rezo-${Array.from(words, (word) => word.toString(16).padStart(8, '0')).join('')}`;
}

/** The text of a multipart body, with the form's files in their places. */
export function multipartParts(form: FormData, boundary: string): Part[] {
  const parts: Part[] = [];
  let text = '';
  for (const [name, value] of form) {
    text += `--${boundary}\r\nContent-Disposition: form-data; name=${quote(normalizeLineBreaks(name))}`;
    if (typeof value === 'string') {
      text += `\r\n\r\n${normalizeLineBreaks(value)}\r\n`;
    } else {
      const type = value.type?.replace(/[\r\n]/g, '') || 'application/octet-stream';
      parts.push(`${text}; filename=${quote(value.name ?? 'blob')}\r\nContent-Type: ${type}\r\n\r\n`, value);
      text = '\r\n';
    }
  }
  parts.push(`${text}--${boundary}--\r\n`);
  return parts;
}

/** Encodes a standard FormData as browsers do. The Blob refers to the files; it does not read them. */
export function encodeMultipart(
  form: FormData,
  boundary: string = randomBoundary(),
): { blob: Blob; contentType: string } {
  if (!/^[\w '()+,./:=?-]{1,70}$/.test(boundary)) {
    throw new RezoError(
      `Invalid multipart boundary ${JSON.stringify(boundary)}: it takes 1 to 70 letters, digits, spaces or '()+_,-./:=?`,
      RezoError.ERR_BAD_OPTION_VALUE,
    );
  }
  const parts = multipartParts(form, boundary);
  const isNative = parts.every((part) => typeof part === 'string' || part instanceof Blob);
  const parameter = /[^\w'+.-]/.test(boundary) ? `"${boundary}"` : boundary;
  return {
    blob: isNative ? new Blob(parts) : joinForeignParts(parts),
    contentType: `multipart/form-data; boundary=${parameter}`,
  };
}

/** The Blob constructor would turn a polyfill's File into "[object File]", so stream such parts in turn. */
function joinForeignParts(parts: Part[]): Blob {
  const blobs = parts.map((part) => (typeof part === 'string' ? new Blob([part]) : part));
  async function* read(): AsyncGenerator<Uint8Array> {
    for (const blob of blobs) yield* blob.stream() as unknown as AsyncIterable<Uint8Array>;
  }
  function stream(): ReadableStream<Uint8Array> {
    const chunks = read();
    return new ReadableStream({
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await chunks.return(undefined)),
    });
  }
  return Object.defineProperties(new Blob([]), {
    size: bare({ value: blobs.reduce((size, blob) => size + blob.size, 0) }),
    stream: bare({ value: stream }),
    arrayBuffer: bare({ value: () => new Response(stream()).arrayBuffer() }),
  });
}
