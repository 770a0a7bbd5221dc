import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import type { Socket } from 'node:net';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, onTestFinished } from 'vitest';
import { serve } from '../support/server';
import { differs, redirect, reply, same, withEach } from './compare';

const followRedirects = createRequire(import.meta.url)('follow-redirects');

const pick = (source: any, names: string): object =>
  Object.fromEntries(names.split(' ').map((name) => [name, source[name]]));

/** Ends a socket that has been silent for 100 ms, unless its request listens for that. */
class ImpatientAgent extends http.Agent {
  constructor() {
    super({ keepAlive: true, timeout: 100 });
    onTestFinished(() => this.destroy());
  }

  createConnection(...args: any[]): Socket {
    const socket = (http.Agent.prototype as any).createConnection.apply(this, args);
    return socket.on('timeout', () => {
      if (!(socket._httpMessage?.listenerCount('timeout') > 0)) socket.destroy(new Error('Socket timeout'));
    });
  }
}

/** A transport made of bare emitters. It notes the calls of its request, and runs `answer` at their end. */
function stubTransport(
  answer: (respond: (response: object) => void, request: any) => void,
  calls: any[] = [],
) {
  return {
    request(_options: object, respond: (response: object) => void) {
      const request = Object.assign(new EventEmitter(), {
        setTimeout(milliseconds: number, listener?: () => void) {
          calls.push(['setTimeout', milliseconds]);
          if (listener) request.once('timeout', listener);
        },
        write: (bytes: Buffer) => void calls.push(['write', bytes.toString()]),
        destroy: () => {},
        end() {
          calls.push(['end']);
          setImmediate(answer, respond, request);
        },
      });
      return request;
    },
  };
}

const HEAD = { statusCode: 200, statusMessage: 'OK', headers: {} };

describe('an agent with a socket timeout', () => {
  const configs = {
    'no timeout': {},
    'a longer timeout': { timeout: 5000 },
    'no redirects': { maxRedirects: 0 },
  };
  same(
    withEach('a slow reply, on a new and a pooled socket', configs, (config) => async ($) => {
      const { url } = await serve((_request, response) => setTimeout(() => response.end('late'), 200));
      const client = $.create({ ...config, httpAgent: new ImpatientAgent() });
      const [first, second] = [await client.get(url), await client.get(url)];
      return [first.data, second.data, second.request.reusedSocket];
    }),
  );
  same(
    withEach("the socket's timeout", configs, (config) => async ($, url) => {
      const options = { ...config, httpAgent: new ImpatientAgent(), responseType: 'stream' };
      const { data } = await $.get(`${url}/stall`, options);
      const { timeout } = data.socket;
      data.destroy();
      return timeout;
    }),
  );
});

describe('the state of follow-redirects', () => {
  const state = (request: any) => ({
    ...pick(request, '_redirectCount _isRedirect _currentUrl _redirects'),
    options: pick(request._options, 'protocol hostname path pathname method maxRedirects maxBodyLength'),
    path: request._currentRequest.path,
  });
  const paths = { none: '/a?b=1', one: redirect(302, '/a?b=1'), two: redirect(307, redirect(301, '/a')) };
  same({
    ...withEach('redirects', paths as any, (path) => async ($, url) => {
      const { request } = await $.get(url + path);
      return [state(request._redirectable), request.res.redirects];
    }),
    'is absent without redirects': async ($, url) =>
      (await $.get(url, { maxRedirects: 0 })).request._redirectable,
    'after a failure': ($, url) =>
      $.get(url + redirect(302, '/silent'), { timeout: 300 }).catch((error: any) => state(error.request)),
    'after a loop': ($, url) =>
      $.get(`${url}/loop`, { maxRedirects: 2 }).catch((error: any) => error.request._currentUrl),
  });
});

describe('a response stream', () => {
  const stream = { responseType: 'stream' };
  same({
    'is an IncomingMessage': async ($, url) => {
      const { data } = await $.get(url, stream);
      const fields =
        'complete aborted httpVersionMajor httpVersionMinor url method upgrade redirects statusCode';
      const body = await text(data);
      return [data instanceof http.IncomingMessage, body, pick(data, fields), { ...data.headersDistinct }];
    },
    'has its trailers': async ($) => {
      const { url } = await serve((_request, response) => {
        response.write('body');
        response.addTrailers({ 'X-Sum': '1' });
        response.end();
      });
      const { data } = await $.get(url, stream);
      return [await text(data), data.trailers, data.rawTrailers];
    },
    ...withEach(
      'says that it was aborted',
      { cut: {}, destroyed: { destroys: true } },
      ({ destroys }) =>
        async ($, url) => {
          const { data } = await $.get(`${url}/${destroys ? 'stall' : 'cut'}`, stream);
          const events: string[] = [];
          for (const name of ['aborted', 'error', 'end']) data.on(name, () => events.push(name));
          if (destroys) data.destroy();
          await new Promise((resolve) => data.on('close', resolve).resume());
          return [events, data.complete, data.aborted];
        },
    ),
    'takes a timeout': async ($, url) => {
      const { data } = await $.get(`${url}/stall`, stream);
      await new Promise((resolve) => data.setTimeout(20, resolve));
      return data.destroy().complete;
    },
    'can be uploaded when it has all arrived': async ($, url) => {
      const { data } = await $.get(url + reply('whole'), stream);
      await once(data, 'readable');
      return (await $.put(url, data)).status;
    },
    ...withEach('is no message', { compressed: {} }, () => async ($, url) => {
      const { data } = await $.get(url + reply(gzipSync('a'), { 'content-encoding': 'gzip' }), stream);
      return [data instanceof http.IncomingMessage, await text(data)];
    }),
    'has the members of an HTTP/2 stream': async ($) => {
      const server = http2.createServer((_request, response) => {
        response.write('body');
        response.addTrailers({ sum: '1' });
        setTimeout(() => response.end(), 100);
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const url = `http://127.0.0.1:${(server.address() as any).port}`;
      const { data, request } = await $.get(url, { ...stream, httpVersion: 2 });
      const { session, id, sentHeaders, statusCode } = data;
      const [[trailers], body] = await Promise.all([once(data, 'trailers'), text(data)]);
      session.close();
      server.close();
      return [session.type, id, sentHeaders[':path'], statusCode, request.statusCode, trailers.sum, body];
    },
  });
  differs(
    'fails as a buffered body does when it is cut short',
    async ($, url) => text((await $.get(`${url}/cut`, stream)).data),
    (error) => [error.code, error.cause?.code],
    { axios: ['ECONNRESET', undefined], rezo: ['ERR_BAD_RESPONSE', 'ECONNRESET'] },
  );
});

describe('a gateway that forwards its request', () => {
  const forward = (method: string, body?: string) => async ($: any, url: string) => {
    const gateway = await serve(
      async (request, response) => response.end(String((await $({ url, method, data: request })).status)),
      { readBody: false },
    );
    const [response] = await once(http.request(gateway.url, { method }).end(body), 'response');
    return text(response);
  };
  for (const method of ['GET', 'HEAD', 'DELETE', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'PROPFIND'])
    same({ [`${method} without a body`]: forward(method) });
  for (const method of ['POST', 'PUT', 'PATCH', 'PROPFIND'])
    same({ [`${method} with a body`]: forward(method, 'body') });
});

describe('headers that are no object', () => {
  const common = { headers: { common: { Authorization: 'secret' }, 'X-Flat': '1' } };
  for (const headers of [false, 0, '', null]) {
    same({
      [`${JSON.stringify(headers)} on a POST`]: async ($, url) =>
        (await $.create(common).post(url, { a: 1 }, { headers })).status,
      [`${JSON.stringify(headers)} on a GET`]: async ($, url) =>
        (await $.create(common).get(url, { headers })).status,
      [`${JSON.stringify(headers)} on a client`]: async ($, url) =>
        (await $.create(common).create({ headers }).get(url)).status,
    });
  }
});

describe('a custom transport', () => {
  same({
    'whose response yields text': async ($, url) => {
      const transport = stubTransport((respond) => respond(Object.assign(Readable.from(['{"é":1}']), HEAD)));
      return (await $.get(url, { transport })).data;
    },
    'that sets an encoding': async ($, url) => {
      const request = (options: any, respond: any) =>
        http.request(options, (response) => respond(response.setEncoding('utf8')));
      return (await $.get(url + reply('café'), { transport: { request } })).data;
    },
    ...withEach(
      'made of emitters',
      { text: { data: () => 'a' }, stream: { data: () => Readable.from(['a', 'b']) } },
      ({ data }) =>
        async ($, url) => {
          const calls: any[] = [];
          const transport = stubTransport((respond) => {
            const response = Object.assign(new EventEmitter(), HEAD);
            respond(response);
            response.emit('data', Buffer.from('reply'));
            response.emit('end');
          }, calls);
          return [(await $.post(url, data(), { transport, timeout: 3000 })).data, calls];
        },
    ),
    'that reports a timeout': ($, url) => {
      const transport = stubTransport((_respond, request) => request.emit('timeout'));
      return $.get(url, { transport, timeout: 60_000 }).catch((error: any) => pick(error, 'code message'));
    },
    'that follows redirects': async ($, url) =>
      (await $.get(url + redirect(302, '/a'), { transport: followRedirects.http })).request,
    'that follows redirects, and is aborted': ($, url) =>
      $.get(`${url}/silent`, { transport: followRedirects.http, signal: AbortSignal.timeout(200) }).catch(
        (error: any) => error.code,
      ),
  });
});

describe('a stub for fetch', () => {
  const json = async () => '{"a":1}';
  const stubs = {
    'plain headers': { stub: { headers: { 'content-type': 'application/json' }, text: json } },
    'a Map': { stub: { headers: new Map([['etag', '1']]), text: json } },
    'no headers': { stub: { text: json } },
    'a null body': { stub: { body: null, text: json } },
    'a text body': { stub: { body: 'unused', text: json } },
    'an idle arrayBuffer': { stub: { text: json, arrayBuffer: () => {} } },
    'only bytes': {
      stub: { arrayBuffer: async () => new Uint8Array([1]).buffer },
      responseType: 'arraybuffer',
    },
    'only a Blob': { stub: { blob: async () => new Blob(['a']) }, responseType: 'blob' },
    'a refusal': { stub: { status: 404, text: json } },
  };
  same(
    withEach('with', stubs, ({ stub, responseType }) => async ($, url) => {
      const env = { fetch: async () => ({ status: 200, ...stub }) };
      const response = await $.get(url, { adapter: 'fetch', env, responseType }).catch(
        (error: any) => error.response,
      );
      return pick(response, 'status headers data');
    }),
  );
});
