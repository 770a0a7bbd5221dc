import { decodeText, joinChunks, parseContentType, type RezoResponse } from '../../../core/index';
import type { Chunks } from '../../../runtime/streams/chunks';
import { encodeUtf8 } from '../../../runtime/text/decode';

/** A line of an event stream or of JSON starts with ASCII, so two bytes show UTF-16 and its byte order. */
function wideDecoder([first, second]: Uint8Array): TextDecoder | undefined {
  if (first === 0xff || second === 0) return new TextDecoder('utf-16le');
  return first === 0xfe || first === 0 ? new TextDecoder('utf-16be') : undefined;
}

async function* transcode(chunks: Chunks): Chunks {
  let start: Uint8Array | undefined = new Uint8Array();
  let decoder: TextDecoder | undefined;
  for await (let chunk of chunks) {
    if (start) {
      start = chunk = joinChunks([start, chunk], start.length + chunk.length);
      if (start.length < 2) continue;
      decoder = wideDecoder(start);
      start = undefined;
    }
    yield decoder ? encodeUtf8(decoder.decode(chunk, { stream: true })) : chunk;
  }
  yield start ?? encodeUtf8(decoder?.decode() ?? '');
}

/** The body as UTF-8, if it is declared and sent as UTF-16. Any other body is left as it is. */
export function withoutUtf16(chunks: Chunks, { headers }: RezoResponse): Chunks {
  return parseContentType(headers['content-type']).charset?.startsWith('utf-16') ? transcode(chunks) : chunks;
}

/** Decodes lines as a buffered response would be, if they have a charset that is not Unicode. */
export function legacyDecoder({
  headers,
  config,
}: RezoResponse): ((bytes: Uint8Array) => string) | undefined {
  const type = headers['content-type'] as string | undefined;
  const encoding = config?.responseEncoding ?? undefined;
  const charset = encoding ?? parseContentType(type).charset;
  return charset && !/utf|ucs|unicode/i.test(charset)
    ? (bytes) => decodeText(bytes, type, encoding)
    : undefined;
}
