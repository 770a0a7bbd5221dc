import { Worker } from 'node:worker_threads';
import { stat } from 'node:fs/promises';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import rezo from 'rezo';
import { describe, expect, it, onTestFinished } from 'vitest';
import { certificates } from '../support/certificates';
import { trustingAgent, wires } from '../support/wires';

/** Echoes each body after the count of POSTs so far. On a message, it closes its connections and says so. */
const SERVER = `
  const { parentPort, workerData: { http2, keys, closed } } = require('node:worker_threads');
  const server = http2
    ? require('node:http2')[keys ? 'createSecureServer' : 'createServer'](keys ?? {})
    : require(keys ? 'node:https' : 'node:http').createServer(keys ?? {});
  const sockets = [];
  let posts = 0;
  server.on(http2 ? 'session' : keys ? 'secureConnection' : 'connection', (socket) => sockets.push(socket));
  server.on('request', (request, response) => {
    let body = '';
    posts += request.method === 'POST';
    request.on('data', (chunk) => (body += chunk)).on('end', () => response.end(posts + ' ' + body));
  });
  parentPort.on('message', (how) => {
    for (const socket of sockets.splice(0)) {
      if (how === '408') socket.end('HTTP/1.1 408 Request Timeout\\r\\nContent-Length: 0\\r\\n\\r\\n');
      else if (how === 'reset') socket.resetAndDestroy();
      else socket.destroy();
    }
    setTimeout(() => (Atomics.store(closed, 0, 1), Atomics.notify(closed, 0)), 30);
  });
  server.listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));`;

/** A server in another thread, which goes on while this one is frozen. */
async function serveApart(adapter, tls) {
  const closed = new Int32Array(new SharedArrayBuffer(4));
  const keys = tls ? { key: certificates.key, cert: certificates.cert } : undefined;
  const workerData = { http2: adapter === 'http2', keys, closed };
  const worker = new Worker(SERVER, { eval: true, execArgv: [], workerData });
  onTestFinished(() => void worker.terminate());
  const [port] = await once(worker, 'message');
  const { now } = Date;
  let frozenFor = 0;
  Date.now = () => now() + frozenFor;
  onTestFinished(() => void (Date.now = now));
  const freezeWhileClosing = (how) => {
    Atomics.store(closed, 0, 0);
    // oxlint-disable-next-line require-post-message-target-origin -- a worker has no origin
    worker.postMessage(how);
    expect(Atomics.wait(closed, 0, 0, 10_000)).not.toBe('timed-out');
    // As far as the clock shows, the freeze took a second.
    frozenFor += 1000;
  };
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, freezeWhileClosing };
}

describe.each(wires)('idle connections on %s', (adapter) => {
  it.each([false, true])('a POST after a freeze is sent once, on a new connection (TLS: %s)', async (tls) => {
    const { url, freezeWhileClosing } = await serveApart(adapter, tls);
    const client = rezo.create({ adapter, httpsAgent: tls ? trustingAgent() : undefined });
    const endings = adapter === 'http2' ? ['close'] : tls ? ['close', '408'] : ['close', '408', 'reset'];
    let posts = 0;
    for (const how of endings) {
      // A process can wake in any phase of the event loop.
      for (const wake of [() => sleep(1), () => stat('.')]) {
        for (const [body, timeout] of [
          ['a', 0],
          [Readable.from(['a']), 20_000],
        ]) {
          await client.get(url, { timeout });
          await sleep(5);
          await wake();
          freezeWhileClosing(how);
          expect((await client.post(url, body, { timeout })).data, how).toBe(`${++posts} a`);
        }
      }
    }
  });
});
