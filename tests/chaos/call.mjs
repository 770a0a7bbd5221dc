// Makes the call that a case describes, and holds its outcome to what the origin has.
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { inspect } from 'node:util';
import { gunzipSync } from 'node:zlib';
import rezo from 'rezo';
import { cassette } from 'rezo/testing';
import { ADAPTERS, content, pageOf, REFUSAL, SECRET_MARK, XML_REFUSAL } from './cases.mjs';

/** A broken guarantee, as opposed to a failure that the call is right to report. */
export class Violation extends Error {}
/** Thrown by the caller's own code. */
class OwnFailure extends Error {}

async function* pieces(bytes, kind) {
  const size = Math.ceil(bytes.length / 3);
  for (let at = 0; at < bytes.length; at += size) {
    if (at > 0 && kind !== 'stream') await delay(2);
    if (at > 0 && kind === 'failing stream') throw new OwnFailure('The source failed');
    yield bytes.subarray(at, at + size);
  }
}

function bodyOf({ id, body, bodyLines }) {
  if (!body) return undefined;
  const text = content(`up${id}`, bodyLines);
  if (body === 'text') return text;
  if (body === 'blob') return new Blob([text]);
  if (body === 'bytes') return new TextEncoder().encode(`<${text}>`).subarray(1, -1);
  const source = pieces(Buffer.from(text), body);
  return body === 'web stream' ? ReadableStream.from(source) : Readable.from(source, { objectMode: false });
}

function hooksOf({ hooks, id, bodyLines }) {
  const pause = () => (hooks === 'slow' ? delay(1) : undefined);
  const all = {
    beforeRequest: [pause],
    afterResponse: [pause],
    beforeRetry: [pause],
    onRateLimitWait: [pause],
  };
  if (hooks === 'throwing')
    Object.values(all)[id % 4].push(() => Promise.reject(new OwnFailure('A hook failed')));
  let attempts = 0;
  const lengthen = (config) => {
    if (++attempts === 1 || config.data == null) return;
    config.data = content(`up${id}`, bodyLines + attempts);
    config.headers.set('X-More-Lines', attempts);
  };
  if (hooks === 'lengthening') all.beforeRequest.push(lengthen);
  return all;
}

function configOf(plan, world) {
  const config = {
    ...ADAPTERS[plan.adapter].config,
    ...plan.timing,
    method: plan.method,
    data: bodyOf(plan),
  };
  if (plan.responseType) config.responseType = plan.responseType;
  if (plan.retry) config.retry = { limit: 2, delay: 1 };
  if (plan.retry === 'any method') config.retry.methods = ['get', 'put', 'post'];
  if (plan.retry && plan.budget) config.retry.budget = { ratio: 0.1, min: 5 };
  if (ADAPTERS[plan.adapter].origin === 'https') config.tls = world.tls;
  if (plan.localAddress) config.localAddress = '127.0.0.2';
  if (plan.cache && plan.id % 2)
    config.cache = { methods: ['GET', 'POST'], staleIfError: true, tags: [`${plan.id % 3}`] };
  if (plan.wait) config.waitOnStatus = true;
  if (plan.jar) config.jar = world.jar;
  if (plan.cookieHeader) config.headers = { Cookie: 'own=old' };
  if (plan.user) config.headers = { ...config.headers, 'X-Tenant-Id': plan.user };
  if (plan.hasKey) config.headers['X-API-Key'] = plan.user + SECRET_MARK;
  if (plan.queue)
    Object.assign(config, {
      queue: world.queues[(plan.id % 2) * 2 + (plan.adaptive ? 1 : 0)],
      priority: plan.id % 3,
    });
  if (plan.proxies) config.proxyManager = world.proxies;
  else config.proxy = false;
  if (plan.bearer && !/digest|oauth2|aws/.test(plan.feature))
    config.bearer = world.bearers[plan.abortAfter % 2];
  if (plan.hooks) config.hooks = hooksOf(plan);
  if (plan.progress) config.onUploadProgress = config.onDownloadProgress = () => {};
  if (plan.lastingSignal) config.signal = world.lastingSignal;
  return config;
}

/** Returns the timer that will cancel the call, if one will. */
function arrangeAbort({ abort, abortAfter }, config, world) {
  if (abort === 'before') config.signal = AbortSignal.abort();
  if (abort === 'shared signal') config.signal = world.shared.signal;
  if (abort === 'token') {
    const { token, cancel } = rezo.CancelToken.source();
    config.cancelToken = token;
    return setTimeout(cancel, abortAfter);
  }
  if (abort !== 'signal') return undefined;
  const controller = new AbortController();
  config.signal = controller.signal;
  return setTimeout(() => controller.abort(), abortAfter);
}

/** Gives nothing if the case leaves before the end. */
async function drain(source, plan, toBytes = (chunk) => chunk) {
  const chunks = [];
  for await (const item of source) {
    if (plan.abort === 'leave') return undefined;
    chunks.push(toBytes(item));
  }
  return Buffer.concat(chunks).toString();
}

const lineOf = (value) => `${JSON.stringify(value)}\n`;

function textOf(data) {
  if (typeof data === 'string') return data;
  return data.byteLength === undefined ? lineOf(data) : Buffer.from(data).toString();
}

/** An interceptor may have unwrapped the response. */
const dataOf = (result) => (result?.config ? result.data : result);

/** A promise can settle only once, but an emitter could report twice. */
function watched(transfer, plan, world) {
  let endings = 0;
  const count = () => ++endings > 1 && world.report(plan.id, 'a transfer ended twice');
  return transfer.on('finish', count).on('error', count);
}

const CALLS = {
  async request(client, url, config, plan) {
    if (plan.responseType !== 'stream') return textOf(dataOf(await client.request({ ...config, url })));
    const result = await client.request({ ...config, url }).catch(async (error) => {
      // The body of an error status is the caller's to close.
      const body = error.response?.data;
      if (body?.cancel) await body.cancel().catch(() => {});
      else body?.destroy?.();
      throw error;
    });
    return drain(dataOf(result) ?? [], plan);
  },
  stream: (client, url, config, plan, world) => drain(watched(client.stream(url, config), plan, world), plan),
  jsonLines: (client, url, config, plan) =>
    drain(client.jsonLines(url, config), plan, (value) => Buffer.from(lineOf(value))),
  upload: async (client, url, { data, ...config }, plan, world) =>
    textOf(dataOf(await watched(client.upload(url, data, config), plan, world))),
  events(client, url, config, plan) {
    const events = client.events(url, { ...config, reconnect: plan.method === 'get' && 2 });
    return drain(events, plan, ({ data }) => Buffer.from(`${data}\n`));
  },
  paginate: (client, url, config, plan) =>
    drain(
      client.paginate(url, { ...config, responseType: 'text', items: ({ data }) => [data] }),
      plan,
      Buffer.from,
    ),
  async fetch(client, url, { method, data: body, signal, ...options }, plan) {
    try {
      const response = await client.extend(options).fetch(url, { method, body, signal, duplex: 'half' });
      if (response.ok) return await drain(response.body ?? [], plan);
      await response.body?.cancel().catch(() => {});
    } catch (error) {
      if (signal?.aborted && error === signal.reason) throw new rezo.CanceledError();
      if (error instanceof TypeError && error.cause) throw error.cause;
      throw new Violation(`fetch failed with ${error?.stack}`);
    }
    throw new rezo.AxiosError('An error status', 'ERR_BAD_RESPONSE');
  },
  async download(client, url, config, plan, world) {
    const path = join(world.folder, `${plan.id}`);
    await watched(client.download(url, path, config), plan, world);
    const bytes = readFileSync(path);
    rmSync(path);
    return (plan.isArchive ? gunzipSync(bytes) : bytes).toString();
  },
};

const printed = (error) => inspect([error, error.config, error.response]) + JSON.stringify(error);

const recorder = (path) =>
  cassette(path, { mode: 'record', ignore: { port: true, fields: ['page'] }, keep: ['etag'] });

async function checkTape(client, path) {
  await client.close();
  if (!existsSync(path)) return;
  const text = readFileSync(path, 'utf8');
  rmSync(path);
  if (text.includes(SECRET_MARK)) throw new Violation('a cassette shows a credential');
  if (!JSON.parse(text).log.entries) throw new Violation('a cassette is damaged');
}

/** Resolves with a word for the outcome, and rejects if the outcome is not an allowed one. */
export async function perform(plan, world) {
  const config = configOf(plan, world);
  const timer = arrangeAbort(plan, config, world);
  const { origin } = ADAPTERS[plan.adapter];
  const base = `${origin === 'https' ? 'https' : 'http'}://127.0.0.1:${world.ports[origin][0]}`;
  const path = plan.shared === undefined ? `call/${plan.id}` : `shared/${plan.shared}`;
  const closes = plan.closeWithin !== undefined;
  const tape = plan.isRecorded && join(world.folder, `${plan.id}.har`);
  const client =
    closes || tape
      ? world.clientFor(plan).extend(tape ? { features: [recorder(tape)] } : {})
      : world.clientFor(plan);
  const closing = closes && delay(plan.abortAfter).then(() => client.close({ timeout: plan.closeWithin }));
  let text;
  try {
    text = await CALLS[plan.call](client, `${base}/${path}/0`, config, plan, world);
  } catch (error) {
    if (error instanceof OwnFailure || error.cause instanceof OwnFailure) return 'own failure';
    const isMistake = /^ERR_(BAD_OPTION|INVALID|INTERNAL|NOT_SUPPORT|ADDRESS|TLS_PIN)/.test(error.code);
    if (!error.isAxiosError || !error.code || isMistake) throw error;
    if (plan.hasKey && printed(error).includes(SECRET_MARK))
      throw new Violation('an error shows a credential');
    if (rezo.isCancel(error) && !plan.abort && !closes) throw new Violation('cancelled, though nobody asked');
    if (error.code === 'ERR_CLIENT_CLOSED' && !closes)
      throw new Violation('refused by a client that is open');
    const { status, data } = error.response ?? {};
    // A timeout or an abort may have cut the body short.
    if (
      status >= 400 &&
      typeof data === 'string' &&
      !(status === 500 ? XML_REFUSAL : REFUSAL).startsWith(data)
    )
      throw new Violation(`the body of a ${status} was read as ${data}`);
    if (data === XML_REFUSAL && error.detail !== REFUSAL)
      throw new Violation(`the detail was ${error.detail}`);
    return error.code;
  } finally {
    clearTimeout(timer);
    await closing;
    if (tape) await checkTape(client, tape);
  }
  if (text === undefined) return 'left';
  if (plan.abort === 'before') throw new Violation('succeeded with a signal that had aborted');
  const pages = Array.from({ length: plan.pages }, (_, page) => pageOf(plan.resource, page));
  const expected = plan.method === 'head' ? '' : pages.join('');
  if (text === expected) return 'success';
  // A closed client does not reconnect for the rest of the events.
  if (closes && plan.call === 'events' && expected.startsWith(text)) return 'left';
  throw new Violation(`wrong data: ${text.length} of ${expected.length} characters: ${text.slice(0, 60)}`);
}
