import http2 from 'node:http2';
import { certificates } from './certificates';
import { listen, serveRaw } from './server';

export function answer(stream, text = 'ok', status = 200) {
  if (stream.destroyed) return;
  stream.respond({ ':status': status });
  stream.end(text);
}

export function serveStreams(
  onStream = (stream, _headers) => answer(stream),
  { tls = false, ...options } = {},
) {
  const { key, cert } = certificates;
  const server = tls ? http2.createSecureServer({ key, cert, ...options }) : http2.createServer(options);
  server.on('stream', (stream, headers) =>
    onStream(
      stream.on('error', () => {}),
      headers,
    ),
  );
  return listen(server, tls ? 'https' : 'http');
}

export const FRAME = { data: 0, headers: 1, reset: 3, settings: 4, ping: 6, goaway: 7 };
export const END_STREAM = 1;
const ACK = 1;
const END_HEADERS = 4;
const PREFACE_BYTES = 24;
const FRAME_HEAD_BYTES = 9;

export function frame(type, flags, id, payload = Buffer.alloc(0)) {
  const head = Buffer.alloc(FRAME_HEAD_BYTES);
  head.writeUIntBE(payload.length, 0, 3);
  head.set([type, flags], 3);
  head.writeUInt32BE(id, 5);
  return Buffer.concat([head, payload]);
}

/** Fields as HPACK literals, each name and value under 127 bytes. */
export function headersFrame(id, fields, flags = 0) {
  const literal = (text) => [text.length, ...Buffer.from(text, 'latin1')];
  const block = fields.flatMap(([name, value]) => [0, ...literal(name), ...literal(value)]);
  return frame(FRAME.headers, flags | END_HEADERS, id, Buffer.from(block));
}

export function resetFrame(id, code) {
  return frame(FRAME.reset, 0, id, Buffer.from([0, 0, 0, code]));
}

/** A cleartext server that writes its own frames, for what Node's refuses to send. It answers no ping. */
export function serveFrames(onRequest) {
  return serveRaw((socket) => {
    let pending = Buffer.alloc(0);
    let offset = PREFACE_BYTES;
    socket.write(frame(FRAME.settings, 0, 0));
    socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= offset + FRAME_HEAD_BYTES) {
        const end = offset + FRAME_HEAD_BYTES + pending.readUIntBE(offset, 3);
        if (pending.length < end) return;
        const [type, flags] = pending.subarray(offset + 3);
        if (type === FRAME.settings && !(flags & ACK)) socket.write(frame(FRAME.settings, ACK, 0));
        if (type === FRAME.headers) onRequest(socket, pending.readUInt32BE(offset + 5));
        pending = pending.subarray(end);
        offset = 0;
      }
    });
  });
}
