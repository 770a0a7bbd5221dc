// An origin that misbehaves, over HTTP/1.1 and HTTP/2 alike, and checks what it is sent.
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import {
  caseOf,
  content,
  dice,
  pageOf,
  REFUSAL,
  SECRET_MARK,
  sharedResource,
  XML_REFUSAL,
} from './cases.mjs';

const FAULTS = [
  ...Array(18).fill('none'),
  ...['reset', 'stall', 'stall in body', 'cut', 'cut', 'cut gzip', 'drip', 'drip'],
  ...['redirect', 'redirect', 'redirect', 'refuse', 'refuse', 'refuse early', 'close when idle'],
];
const REMEMBERED_CALLS = 20_000;

/** Each line of `text` after the one numbered `lastId`, as an event. */
function eventsOf(text, lastId = -1) {
  const events = text.match(/.+/g).map((line, id) => `id: ${id}\ndata: ${line}\n\n`);
  return `retry: 0\n\n${events.slice(+lastId + 1).join('')}`;
}

export function createOrigin({ seed, ports, report }) {
  const calls = new Map();
  const state = { open: new Set(), faults: {}, isCalm: false };

  function historyOf(name) {
    if (!calls.has(name)) calls.set(name, { visits: 0, posted: new Set() });
    if (calls.size > REMEMBERED_CALLS) calls.delete(calls.keys().next().value);
    return calls.get(name);
  }

  /** Resolves once the whole body is here, and never if the client gives up. */
  function receive(request, plan) {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    return new Promise((resolve) =>
      request.on('end', () => {
        if (request.aborted || request.stream?.destroyed) return;
        const received = Buffer.concat(chunks).toString();
        const lines = plan.bodyLines + Number(request.headers['x-more-lines'] ?? 0);
        const expected = /POST|PUT/.test(request.method) ? content(`up${plan.id}`, lines) : '';
        if (received === expected) resolve();
        else
          report(plan.id, `a request ended cleanly with ${received.length} of ${expected.length} characters`);
      }),
    );
  }

  async function serve(request, response) {
    const [, kind, number, hop, query = '', page = 0] = /\/(call|shared)\/(\d+)\/(\d+)(\?page=(\d+))?$/.exec(
      request.url,
    );
    const { 'x-tenant-id': user, 'x-api-key': apiKey } = request.headers;
    const plan =
      kind === 'call' ? caseOf(seed, +number) : { resource: sharedResource(+number, user), endsStalls: true };
    const history = historyOf(kind + number + query);
    const { integer, chance, pick } = dice(seed, +number, +page, ++history.visits);
    // Only a 302 or 303 turns a POST into a GET, so the client knows that the POST was acted on.
    const isPastWrite = plan.method === 'post' && request.method === 'GET';
    history.isWritten ||= isPastWrite;
    let fault = pick(FAULTS);
    if (isPastWrite && chance(0.4)) fault = 'refuse after a write';
    if (plan.call === 'download' && chance(0.3)) fault = pick(['pending', 'cut', 'cut']);
    // An archive is saved as it is sent, so nothing could show that its data ends early.
    if (state.isCalm || (plan.isArchive && fault === 'cut gzip')) fault = 'none';
    state.faults[fault] = (state.faults[fault] ?? 0) + 1;
    const exchange = { id: plan.id, fault, url: request.url };
    state.open.add(exchange);
    (request.stream ?? response).on('close', () => state.open.delete(exchange));
    request.on('error', () => {});
    response.on('error', () => {});

    if (request.method === 'POST') {
      const isRepeat = history.isWritten || history.posted.has(hop);
      const key = request.headers['idempotency-key'];
      if (plan.feature === 'idempotency' && (!key || (history.key ??= key) !== key))
        report(plan.id, 'a POST lacked the key of its call');
      if (isRepeat && plan.retry !== 'any method' && !(plan.retry && key))
        report(plan.id, 'a POST was sent twice');
      history.posted.add(hop);
    }
    if (history.isFinal) report(plan.id, 'a call was sent again after x-should-retry: false');
    if (kind === 'call' && user !== plan.user) report(plan.id, `a call of ${plan.user} was sent as ${user}`);
    if (apiKey && apiKey !== user + SECRET_MARK) report(plan.id, `a call of ${user} carried ${apiKey}`);
    // Each call starts at the first server of its kind, and only a redirect leads to the second.
    const isElsewhere = ['http1', 'http2', 'https'].some(
      (name) => ports[name][1] === request.socket.localPort,
    );
    if (isElsewhere && (apiKey || request.headers.authorization))
      report(plan.id, 'a credential reached another origin');
    if (isElsewhere && plan.hasKey) state.faults['key withheld'] = (state.faults['key withheld'] ?? 0) + 1;
    // A redirect from the cache sets no cookie.
    if (hop > 0 && plan.jar && !plan.cache && request.headers.cookie?.includes('own=old'))
      report(plan.id, 'a cookie was sent after a redirect had expired it');
    const session = request.stream?.session;
    const socket = request.socket;
    const reset = () => {
      // Node fails to reset a socket that is being shut down, and then never closes it.
      if (!session)
        return chance(0.5) || !socket.writable || socket.encrypted
          ? socket.destroy()
          : socket.resetAndDestroy();
      // Outside the callback in which Node is reading the session.
      setImmediate(() => (chance(0.05) ? session.destroy() : request.stream.destroy(new Error('reset'))));
    };
    // A client that has a timeout must be the one to hang up.
    const stall = () => plan.endsStalls || setTimeout(reset, 30);
    const refuse = (status) => {
      if (
        (status === 429 && plan.wait) ||
        (status === 401 && (plan.bearer || /digest|oauth2/.test(plan.feature)))
      )
        history.posted.clear();
      if (status === 401)
        response.setHeader(
          'www-authenticate',
          `Digest realm="a", nonce="${history.visits}", qop="auth", stale=${chance(0.3)}`,
        );
      if (status === 503 && chance(0.5)) response.setHeader('cache-control', 'max-age=60');
      response.setHeader(
        ...pick([
          ['retry-after', '0'],
          ['retry-after', '0.002'],
          ['retry-after-ms', '2'],
        ]),
      );
      // The cache may put a stale redirect in the place of an error.
      // A timeout, a proxy, another stream of the session or a closing socket could keep the header from the client.
      if (status === 500 && !plan.endsStalls && !plan.proxies && !plan.cache && !session && socket.writable) {
        response.setHeader('x-should-retry', 'false');
        history.isFinal = true;
        state.faults.final = (state.faults.final ?? 0) + 1;
      }
      const [type, text] = status === 500 ? ['application/xml', XML_REFUSAL] : ['text/plain', REFUSAL];
      response.setHeader('content-type', `${type}; charset=iso-8859-1`);
      response.writeHead(status).end(Buffer.from(text, 'latin1'));
    };

    const received = receive(request, plan);
    if (fault === 'refuse early') return refuse(pick([401, 413, 429, 503]));
    if (fault === 'reset' && chance(0.5)) return reset();
    await received;
    if (fault === 'reset') return reset();
    if (fault === 'stall') return stall();
    if (fault === 'refuse') return refuse(pick([401, 429, 429, 500, 503]));
    if (fault === 'refuse after a write') return refuse(pick([401, 429, 429, 503]));
    if (fault === 'pending') return response.writeHead(202).end('{"state":"pending"}');
    if (chance(0.2)) response.setHeader('set-cookie', `c${integer(0, 9)}=${number}; Path=/`);
    if (chance(0.2)) response.setHeader('ratelimit', `"all";r=${integer(20, 500)};t=1`);
    if (fault === 'redirect') {
      if (plan.cookieHeader) response.setHeader('set-cookie', 'own=; Max-Age=0; Path=/');
      const port = pick(ports[session ? 'http2' : socket.encrypted ? 'https' : 'http1']);
      const location = `http${socket.encrypted ? 's' : ''}://127.0.0.1:${port}/${kind}/${number}/${+hop + 1}${query}`;
      return response.writeHead(pick([302, 303, 307, 308]), { location }).end('moved');
    }

    const lastId = request.headers['last-event-id'];
    if (+lastId === plan.resource.lines - 1) return response.writeHead(204).end();
    if (+page + 1 < plan.pages)
      response.setHeader('link', `</${kind}/${number}/0?page=${+page + 1}>; rel="next"`);
    const etag = `"${plan.resource.name}-${page}"`;
    response.setHeader('etag', etag);
    response.setHeader(
      'cache-control',
      pick(['no-cache', 'no-cache', 'max-age=0, stale-if-error=60', 'no-store']),
    );
    if ((kind === 'call' && chance(0.5)) || (state.isCalm && user))
      response.setHeader('cache-control', 'max-age=60');
    if (request.headers['if-none-match'] === etag && chance(0.5)) return response.writeHead(304).end();
    const text = pageOf(plan.resource, +page);
    let body = Buffer.from(plan.call === 'events' ? eventsOf(text, lastId) : text);
    if (plan.call === 'events') response.setHeader('content-type', 'text/event-stream');
    if (plan.isArchive) response.setHeader('content-type', 'application/gzip');
    const from = Number(/^bytes=(\d+)-$/.exec(request.headers.range)?.[1]);
    if (from < body.length && !plan.isArchive && chance(0.8)) {
      response.statusCode = 206;
      response.setHeader('content-range', `bytes ${from}-${body.length - 1}/${body.length}`);
      body = body.subarray(from);
    } else if (fault === 'cut gzip' || plan.isArchive || chance(0.15)) {
      response.setHeader('content-encoding', 'gzip');
      body = gzipSync(body);
      // The message is whole, and only the data inside it ends early.
      if (fault === 'cut gzip') body = body.subarray(0, integer(1, body.length - 12));
    }
    const hasLength = chance(0.5);
    if (hasLength) response.setHeader('content-length', body.length);
    if (request.method === 'HEAD') return response.end();

    if (fault === 'cut' || fault === 'stall in body') {
      response.write(body.subarray(0, integer(0, body.length - 1)));
      await delay(integer(0, 3));
      if (fault !== 'cut') return stall();
      // Ends inside the framing of a chunk.
      if (!session && !hasLength && chance(0.5)) return socket.end(pick(['f', 'f\r', 'f\r\n']));
      return reset();
    }
    while (fault === 'drip' && body.length > 1 && chance(0.8)) {
      const size = integer(1, body.length - 1);
      response.write(body.subarray(0, size));
      body = body.subarray(size);
      await delay(integer(0, 5));
    }
    response.end(body);
    if (fault !== 'close when idle') return;
    await delay(integer(0, 5));
    if (!session) socket.end();
    // After a bare `goaway`, Node could still deliver a request that it has just promised to ignore.
    else if (chance(0.3)) session.close();
  }

  return { state, serve };
}
