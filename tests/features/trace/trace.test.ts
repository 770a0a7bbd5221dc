import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { Rezo } from 'rezo';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

/** Redirects, fails once, and then answers. */
async function eventfulCall(options) {
  let failures = 1;
  const server = await serve((request, response) => {
    if (request.url.startsWith('/start'))
      response.writeHead(302, { location: '/end?token=s3cret1', 'set-cookie': 'id=s3cret2' });
    else response.writeHead(failures-- > 0 ? 503 : 200);
    response.end();
  });
  const secrets = {
    bearer: { token: 's3cret3' },
    headers: { 'X-Own': 's3cret4' },
    redact: ['x-own'],
    params: { api_key: 's3cret5' },
  };
  await new Rezo({ retry: { backoff: () => 1 }, ...secrets, ...options }).get(`${server.url}/start`);
  return server;
}

async function printedBy(options) {
  const print = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => print.mockRestore());
  const { url } = await eventfulCall(options);
  return print.mock.calls.flatMap(([, text]) =>
    text
      .replaceAll(url, '')
      .replace(/^\[rezo #\d+ \+\d+ ms\] /gm, '')
      .split('\n'),
  );
}

const hops = (status) => [
  '→ GET /start?api_key=[REDACTED ****]',
  '← 302',
  '→ GET /end?token=[REDACTED ****]',
  `← ${status}`,
];
const TRACK = [
  ...hops(503),
  'waiting 1 ms (retry): Request failed with status code 503',
  'attempt 2',
  ...hops(200),
];

describe.for(adapters)('on %s', (adapter) => {
  test('trackUrl prints hops, waits and attempts', async () => {
    expect(await printedBy({ adapter, trackUrl: true })).toEqual(TRACK);
  });

  test('debug adds the call and its timings', async () => {
    expect(await printedBy({ adapter, debug: true })).toEqual([
      'GET /start',
      ...TRACK,
      expect.stringMatching(/^done: 200, .*total \d+ ms$/),
    ]);
  });

  test('verbose adds the headers, with secrets masked', async () => {
    const text = (await printedBy({ adapter, verbose: true })).join('\n');
    for (const name of ['Authorization', 'Cookie', 'set-cookie', 'X-Own'])
      expect(text).toContain(`${name}: [REDACTED ****]`);
    expect(text).toContain('User-Agent: rezo/');
    expect(text).not.toContain('s3cret');
  });
});

test('without an option nothing is printed', async () => {
  expect(await printedBy({})).toEqual([]);
});

test('a subscriber gets the same events, masked, and can add a header at the start', async () => {
  const events = [];
  const listener = (event) => {
    events.push(event);
    if (event.type === 'start') event.config.headers.set('traceparent', 'abc');
  };
  subscribe('rezo', listener);
  onTestFinished(() => unsubscribe('rezo', listener));
  const server = await eventfulCall({});
  const attempt = ['attempt', 'request', 'response', 'request', 'response'];
  expect(events.map(({ type }) => type)).toEqual(['start', ...attempt, 'wait', ...attempt, 'end']);
  expect(new Set(events.map(({ id }) => id)).size).toBe(1);
  expect(inspect(events, { depth: 9 })).not.toContain('s3cret');
  expect(inspect(events, { depth: 9, showHidden: true })).not.toContain('s3cret');
  expect(inspect(events[0].config, { depth: 9 }) + JSON.stringify(events)).not.toContain('s3cret');
  expect(server.requests.map(({ headers }) => headers.traceparent)).toEqual(Array(4).fill('abc'));

  await expect(new Rezo().get('nowhere')).rejects.toThrow('Invalid URL');
  expect(events.at(-1)).toMatchObject({ type: 'error', code: 'ERR_INVALID_URL' });
});

test('the config of a start event prints masked while the call is under way, and code reads it', async () => {
  const seen: unknown[] = [];
  const listener = ({ type, config }) => type === 'start' && seen.push(inspect(config), config.auth.password);
  subscribe('rezo', listener);
  onTestFinished(() => unsubscribe('rezo', listener));
  await new Rezo().get('data:,', { auth: { username: 'ada', password: 's3cret' } });

  expect(seen).toEqual([expect.stringContaining("auth: '[REDACTED ****]'"), 's3cret']);
});
