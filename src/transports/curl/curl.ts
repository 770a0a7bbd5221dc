import { PassThrough } from 'node:stream';
import { hasBody } from '../../core/adapter/exchange';
import { headerOf, type HopRequest, type HopResponse } from '../../core/adapter/transport';
import { notSupported, uploadCutOff } from '../../core/errors/failures';
import { proxyFailure } from '../../net/connection/options';
import { pump } from '../../net/http/upload';
import { http2NotOffered, versionOf } from '../../net/http/version';
import { proxyTimedOut } from '../../net/proxy/failures';
import { chunksFrom } from '../../runtime/streams/chunks';
import { LONGEST_TIMER } from '../../runtime/timers';
import { messageSettings, ON_CURL } from './config';
import { connectionOf } from './connection';
import { curlFailure } from './errors';
import { checkEnding } from './frames';
import { type Head, readHead } from './head';
import { CurlLog } from './log';
import { type CurlProcess, startCurl } from './process';

/** Runs one curl for one exchange. `signal` fires when the request fails for any reason. */
export async function sendCurl(request: HopRequest, signal: AbortSignal): Promise<HopResponse> {
  const { config, handle, proxy, body } = request;
  if (process.platform === 'win32') throw notSupported('Windows', ON_CURL, config);
  // Neither can make a socket of a named pipe.
  if (process.versions.bun) throw notSupported('Bun', ON_CURL, config);
  if (process.versions.deno) throw notSupported('Deno', ON_CURL, config);
  signal.throwIfAborted();
  const message = messageSettings(request);
  if (proxy) handle.enter('proxy');
  const connection = await connectionOf(request);
  connection.settings.push(...message);
  const curl = await startCurl(connection, body !== undefined, signal);
  handle.request = { method: request.method, path: request.path, host: request.parsedUrl.hostname };
  if (signal.aborted) curl.kill();
  else signal.addEventListener('abort', curl.kill);
  try {
    return await exchange(curl, request);
  } catch (error) {
    curl.kill();
    throw signal.aborted ? signal.reason : error;
  }
}

function closesConnection({ httpVersion, headers }: Head): boolean {
  return httpVersion === '1.0' || /\bclose\b/i.test(String(headers.connection));
}

/** Throws if curl has cut off an upload that the server accepted. A source may give all its length before it ends. */
function checkUpload({ status }: Head, log: CurlLog, { body, headers }: HopRequest): void {
  if (!body || status >= 300 || !log.stoppedSending) return;
  if (log.uploaded < Number(headerOf(headers, 'content-length') ?? body.length ?? Infinity))
    throw uploadCutOff();
}

async function exchange(curl: CurlProcess, request: HopRequest): Promise<HopResponse> {
  const { child, upload } = curl;
  const { handle, proxy, body, config } = request;
  const requiresHttp2 = versionOf(request) === 2;
  let head: Head | undefined;
  let proxyTimer: ReturnType<typeof setTimeout> | undefined;
  const log = new CurlLog(child.stderr, request, () => {
    clearTimeout(proxyTimer);
    curl.removeFolder();
    if (!head) handle.enter('response');
    // An older curl falls back to HTTP/1.1 unasked. The headers cannot be called back, but the body can be kept.
    if (requiresHttp2 && log.usesHttp1 && request.parsedUrl.protocol === 'https:')
      return handle.abort(http2NotOffered(request));
    // The upload starts only now: a pipe loses its data if it is closed before curl has opened it.
    if (upload && !upload.destroyed && !child.killed) void pump(body!, upload, handle);
  });
  if (proxy?.timeout) {
    const expire = (): unknown =>
      log.atProxy && handle.abort(proxyFailure(proxyTimedOut(proxy.url, proxy.timeout!), request));
    proxyTimer = setTimeout(expire, Math.min(proxy.timeout, LONGEST_TIMER));
  }
  for (const part of [child, child.stdout, child.stderr, curl.heads, upload])
    part?.on('error', (error) => handle.abort(error));

  // Node throws away the output of a child that exits while nothing is reading it.
  const output = child.stdout.pipe(new PassThrough(), { end: false });
  const exited = new Promise<number | string>((resolve) => {
    child.once('close', (code, killedBy) => {
      clearTimeout(proxyTimer);
      output.end();
      resolve(child.killed ? 'SIGKILL' : (code ?? killedBy!));
    });
  });
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield* output;
    const exit = await exited;
    if (exit !== 0) throw curlFailure(exit, log, request);
    await checkEnding(head!, log, request);
    checkUpload(head!, log, request);
  }

  head = await readHead(curl.heads, Boolean(config.insecureHTTPParser), () => log.noteReply());
  if (!head) throw curlFailure(await exited, log, request);
  log.atProxy = false;
  if (requiresHttp2 && head.httpVersion !== '2') throw http2NotOffered(request);
  const { status, statusText, headers } = head;
  // Nobody reads a body that is known to be empty, so a failure would go unseen.
  const isEmpty = !hasBody(request.method, status) || headers['content-length'] === '0';
  if (body && isEmpty && status >= 200 && status < 300 && closesConnection(head)) {
    await exited;
    checkUpload(head, log, request);
  }
  // What follows a change of protocol is not a body.
  if (status === 101) curl.kill();
  return { status, statusText, headers, body: status === 101 ? chunksFrom() : chunks(), discard: curl.kill };
}
