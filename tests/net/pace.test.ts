import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failureOf } from '../support/failure';
import { serveRaw } from '../support/server';
import { serveFor } from '../support/wires';

const PATHS = ['/a', '/b', '/c', '/d'];

/** Blocks the event loop, so that what was just written has all arrived when it next reads its sockets. */
const freeze = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);

/** Answers with the request's path, once a request for each of the paths has come. */
function serveTogether(adapter) {
  const waiting = [];
  return serveFor(adapter, (request, response) => {
    if (waiting.push(() => response.end(request.url)) < PATHS.length) return;
    for (const answer of waiting.splice(0)) answer();
    setImmediate(freeze);
  });
}

describe.each([
  ['http', 'http.client.response.finish'],
  ['undici', 'undici:request:headers'],
])('replies that arrive together on %s', (adapter, channel) => {
  const client = rezo.create({ adapter });

  it('are all read before the first is handled', async () => {
    const { url } = await serveTogether(adapter);
    let read = 0;
    const count = () => read++;
    subscribe(channel, count);
    onTestFinished(() => void unsubscribe(channel, count));
    const seen = [];
    const validateStatus = () => seen.push(read) > 0;
    await Promise.all(PATHS.map((path) => client.get(url + path, { validateStatus })));
    expect(seen).toEqual([4, 4, 4, 4]);
  });

  it('leave a stream its first bytes, when the connection is then reset', async () => {
    const sockets = [];
    const { url } = await serveRaw((socket) =>
      socket.once('data', () => {
        if (sockets.push(socket) < PATHS.length) return;
        for (const each of sockets) each.write('HTTP/1.1 200 OK\r\n\r\nfirst', () => each.resetAndDestroy());
        setImmediate(freeze);
      }),
    );
    const read = async (path) => {
      const { data } = await client.get(url + path, { responseType: 'stream' });
      let text = '';
      await new Promise((resolve) => data.on('data', (chunk) => (text += chunk)).on('close', resolve));
      return text;
    };
    expect(await Promise.all(PATHS.map(read))).toEqual(['first', 'first', 'first', 'first']);
  });
});

describe.each(['http', 'undici', 'http2'])('replies that wait for each other on %s', (adapter) => {
  const client = rezo.create({ adapter });

  it("keep their own call's data and async context", async () => {
    const { url } = await serveTogether(adapter);
    const storage = new AsyncLocalStorage();
    const transformResponse = (data) => [data, storage.getStore()];
    const calls = PATHS.map((path) => storage.run(path, () => client.get(url + path, { transformResponse })));
    expect((await Promise.all(calls)).map(({ data }) => data)).toEqual(PATHS.map((path) => [path, path]));
  });

  it('can still be cancelled, and the client goes on working', async () => {
    const { url } = await serveTogether(adapter);
    const controller = new AbortController();
    // The first reply to be handled cancels every call.
    const config = { signal: controller.signal, validateStatus: () => (controller.abort(), true) };
    const errors = await Promise.all(PATHS.map((path) => failureOf(client.get(url + path, config))));
    expect(errors.map(({ code }) => code)).toEqual(PATHS.map(() => 'ERR_CANCELED'));
    const next = await Promise.all(PATHS.map((path) => client.get(url + path)));
    expect(next.map(({ data }) => data)).toEqual(PATHS);
  });

  it('need no timer that a fake clock holds', async () => {
    const { url } = await serveFor(adapter, (request, response) => response.end(request.url));
    vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'setImmediate', 'performance', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const responses = await Promise.all(PATHS.map((path) => client.get(url + path)));
    expect(responses.map(({ data }) => data)).toEqual(PATHS);
  });
});
