import rezo from 'rezo';
import { expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { collect } from './events-support';

/** Sends one event, then refuses once with each status, then sends another event, and ends with a 204. */
async function gateway(statuses: number[], headers = {}) {
  const times: number[] = [];
  const server = await serve((_, response) => {
    const turn = times.push(performance.now());
    if (statuses[turn - 2]) response.writeHead(statuses[turn - 2], headers).end('<h1>Down</h1>');
    else if (turn > statuses.length + 2) response.writeHead(204).end();
    else response.setHeader('content-type', 'text/event-stream').end(`retry: 0\nid: ${turn}\ndata: a\n\n`);
  });
  return { ...server, times };
}

test.each(adapters)(
  'a 502 is a failed reconnection, and its Retry-After is obeyed, on %s',
  async (adapter) => {
    const { url, times, requests } = await gateway([502], { 'retry-after': '0.3' });
    expect(await collect(rezo.events(url, { adapter }))).toHaveLength(2);
    expect(times[2] - times[1]).toBeGreaterThan(295);
    expect(requests[2].headers['last-event-id']).toBe('1');
  },
);

test.each([{}, { validateStatus: null }])('so are other temporary statuses, with %j', async (config) => {
  expect(await collect(rezo.events((await gateway([429, 503, 522])).url, config))).toHaveLength(2);
});

test.each([
  [[401], {}, 2],
  [[501], {}, 2],
  [[502, 502], { reconnect: 2 }, 3],
  [[503], { maxWaitTime: 10 }, 2],
])('%j ends the loop with %j', async (statuses, config, count) => {
  const { url, requests } = await gateway(statuses, { 'retry-after': '0.05' });
  const { status } = await failureOf(collect(rezo.events(url, config)));
  expect([status, requests.length]).toEqual([statuses[0], count]);
});

test('a 429 is waited out until its used-up quota resets', async () => {
  const { url, times } = await gateway([429], { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '0.4' });
  expect(await collect(rezo.events(url))).toHaveLength(2);
  expect(times[2] - times[1]).toBeGreaterThan(395);
});

test.each(adapters)('a gateway may repeat Content-Type, on %s', async (adapter) => {
  const { url } = await serve((_, response) => {
    response.setHeader('content-type', ['text/event-stream', 'text/event-stream']).end('data: a\n\n');
  });
  expect(await collect(rezo.events(url, { adapter, reconnect: false }))).toHaveLength(1);
});
