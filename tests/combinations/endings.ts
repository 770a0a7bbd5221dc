import { gzipSync } from 'node:zlib';

const inJson = (data) => ({ data, type: 'application/json', bytes: Buffer.from(JSON.stringify(data)) });
const inLatin1 = (data) => ({
  data,
  type: 'text/plain; charset=iso-8859-1',
  bytes: Buffer.from(data, 'latin1'),
});

/** The body that comes with each error status, and the `data` that it must become. */
export const REFUSALS = {
  400: inLatin1('café fermé'),
  401: inJson({ error: 'expiré' }),
  429: inLatin1('trop tôt'),
  500: inJson({ error: 'échec' }),
  503: inJson({ error: 'occupé' }),
};

export function refuse(response, { status, headers = {} }) {
  const { type, bytes } = REFUSALS[status];
  response.writeHead(status, { ...headers, 'content-type': type }).end(bytes);
}

function sendGzipped({ response }, body) {
  response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(body));
}

function hangUp({ request }) {
  // An HTTP/2 stream is reset outside the callback in which Node is reading the session.
  if (request.stream) setImmediate(() => request.stream.destroy(new Error('reset')));
  else request.socket.destroy();
}

function sendHalf({ response }, body, then) {
  response.setHeader('content-length', body.length);
  response.write(body.subarray(0, body.length >> 1), then);
}

const refusal = (status, code): Ending => ({
  answer: ({ response }) => refuse(response, { status }),
  failure: { code, status, data: REFUSALS[status].data },
});

/** How the origin answers a call's last page, once the features have got past their obstacles. */
export interface Ending {
  answer(exchange, body: Buffer, run): unknown;
  /** What every method must report. Without it, the call must succeed. */
  failure?: { code: string | RegExp; status?: number; data?: unknown };
  /** Not even a status is sent. */
  isSilent?: boolean;
  /** What a success gives, if not the rows. */
  expected?(rows: Buffer): Buffer;
}

export const SUCCESSES: Record<string, Ending> = {
  'a stated length': {
    answer: ({ response }, body) => response.writeHead(200, { 'content-length': body.length }).end(body),
  },
  'chunks that split a character': {
    answer({ response }, body) {
      const cut = body.indexOf('日') + 1;
      response.write(body.subarray(0, cut), () => response.end(body.subarray(cut)));
    },
  },
  gzip: { answer: sendGzipped },
};

const LOST = /^(ECONNRESET|ERR_NETWORK|ERR_BAD_RESPONSE|ERR_HTTP2_STREAM_ERROR)$/;

export const FAILURES: Record<string, Ending> = {
  'a 400 in Latin-1': refusal(400, 'ERR_BAD_REQUEST'),
  'a 500 after acting': refusal(500, 'ERR_BAD_RESPONSE'),
  'no reply after acting': { answer: hangUp, isSilent: true, failure: { code: LOST } },
  'half of the body': {
    answer: (exchange, body) => sendHalf(exchange, body, () => hangUp(exchange)),
    failure: { code: LOST },
  },
  'an abort in the body': {
    answer: (exchange, body) => sendHalf(exchange, body, () => setTimeout(exchange.call.abort, 2)),
    failure: { code: 'ERR_CANCELED' },
  },
};

/** These mean something only to a download that may be retried. */
export const DOWNLOADS: Record<string, Ending> = {
  'a 202 in place of the file': {
    answer: ({ response }) => response.writeHead(202).end('{"state":"pending"}'),
    failure: { code: 'ERR_BAD_RESPONSE', status: 202 },
  },
  'an archive labelled as its own coding': {
    answer(exchange, body) {
      exchange.response.setHeader('content-type', 'application/gzip');
      sendGzipped(exchange, body);
    },
    expected: gzipSync,
  },
  'five cuts, each after new bytes': {
    answer(exchange, body) {
      const { call, headers, response } = exchange;
      const from = Number(/^bytes=(\d+)-$/.exec(headers.range)?.[1] ?? 0);
      response.setHeader('etag', '"1"');
      response.setHeader('content-length', body.length - from);
      if (from)
        response.writeHead(206, { 'content-range': `bytes ${from}-${body.length - 1}/${body.length}` });
      if (call.answers > 5) return response.end(body.subarray(from));
      response.write(body.subarray(from, from + 10));
      // A reset can overtake the bytes before it, so it waits until the client has them.
      call.onProgress = ({ loaded }) => loaded > from && hangUp(exchange);
    },
  },
};

export const ENDINGS = { ...SUCCESSES, ...FAILURES, ...DOWNLOADS };
