// Passes every request on to one upstream, and streams the bodies both ways.
// Run: node docs/examples/reverse-proxy.mjs [upstream-url [port]]
import { once } from 'node:events';
import { createServer, STATUS_CODES } from 'node:http';
import { unescape } from 'node:querystring';
import { pipeline } from 'node:stream/promises';
import rezo from 'rezo';
import { startBackend } from './servers/backend.mjs';

const [baseURL = await startBackend(), port = 0] = process.argv.slice(2);
const SILENCE = Number(process.env.UPSTREAM_TIMEOUT ?? 60_000);
const GRACE = Number(process.env.SHUTDOWN_TIMEOUT ?? 10_000);

// A child of the default import keeps no cookies, so one caller never gets another's session.
const upstream = rezo.create({
  baseURL,
  allowAbsoluteUrls: false, // A path such as //other.example stays under baseURL.
  proxy: false,
  responseType: 'stream',
  decompress: false, // The caller gets the bytes that Content-Encoding and Content-Length describe.
  maxRedirects: 0, // Redirects and error statuses are for the caller to act on.
  validateStatus: null,
  timeouts: { connect: 5000, response: SILENCE, idle: SILENCE },
});

const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade)$/;

/** Leaves out the headers that concern only one connection. */
function endToEnd(headers) {
  const listed = (headers.connection ?? '').split(',').map((name) => name.trim().toLowerCase());
  const entries = Object.entries(headers).filter(
    ([name]) => !HOP_BY_HOP.test(name) && !listed.includes(name),
  );
  return Object.fromEntries(entries);
}

function headersFor({ headers, socket }) {
  // The upstream trusts these, so the caller must not choose them.
  const isOurs = (name) => /^(host|expect|forwarded|x-forwarded-.*|x-real-ip)$/.test(name);
  return {
    // `false` stops rezo from adding its own where the caller sent none.
    accept: false,
    'accept-encoding': false,
    'content-type': false,
    'user-agent': false,
    ...Object.fromEntries(Object.entries(endToEnd(headers)).filter(([name]) => !isOurs(name))),
    // Without one of these two, the upstream could read the body as a second request.
    'content-length': headers['content-length'],
    'transfer-encoding': headers['transfer-encoding'],
    'x-forwarded-for': socket.remoteAddress,
    'x-forwarded-host': headers.host,
    'x-forwarded-proto': 'http',
  };
}

/** Refuses `..` also where only some servers see it: encoded, after a backslash, or before a semicolon. */
function staysUnderBase(target) {
  const path = unescape(target.split(/[?#]/)[0]);
  return target.startsWith('/') && !path.split(/[/\\;]/).includes('..');
}

function refuse(response, status) {
  // The rest of the request's body is not read, so the connection cannot serve another request.
  response.writeHead(status, { 'Content-Type': 'text/plain', Connection: 'close' }).end(STATUS_CODES[status]);
}

async function forward(request, response) {
  const { method, url } = request;
  if (!staysUnderBase(url)) return refuse(response, 400);

  const callerLeft = new AbortController();
  response.on('close', () => response.writableFinished || callerLeft.abort());
  const hasBody = 'content-length' in request.headers || 'transfer-encoding' in request.headers;
  try {
    const { status, headers, data } = await upstream.request({
      method,
      url,
      headers: headersFor(request),
      data: hasBody ? request : undefined,
      signal: callerLeft.signal,
    });
    response.writeHead(status, endToEnd(headers)).flushHeaders();
    // If the body fails, this cuts the caller's connection, so that half a body does not look whole.
    await pipeline(data, response);
  } catch (error) {
    if (rezo.isCancel(error) || error.code === 'ERR_STREAM_PREMATURE_CLOSE') return;
    // The reason can name a private address, so only the log gets it. The query can hold a secret.
    console.error(`${method} ${url.split('?')[0]} failed: ${error.message}`);
    if (!response.headersSent) refuse(response, error.isTimeout ? 504 : 502);
  }
}

const server = createServer(async (request, response) => {
  await forward(request, response);
  if (!server.listening) server.closeIdleConnections();
});
await once(server.listen(port, process.env.PROXY_HOST ?? '127.0.0.1'), 'listening');

const stopped = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
console.log(`Listening. Try: curl -i http://127.0.0.1:${server.address().port}/clock`);
await stopped;

// The server closes first, because the requests that it has accepted still need the client.
server.close();
console.log('Finishing the running requests');
setTimeout(() => server.closeAllConnections(), GRACE).unref();
await once(server, 'close');
await upstream.close();
