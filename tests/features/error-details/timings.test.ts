import rezo, { AxiosError } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { closedPort, serve, serveRaw } from '../../support/server';

function expectTimings({ timings }: AxiosError): void {
  const { total, ...phases } = timings!;
  expect(Object.keys(phases)).toEqual(['queue', 'dns', 'connect', 'tls', 'firstByte', 'download']);
  expect(total).toBeGreaterThan(0);
  expect(Object.values(phases).reduce((sum, time) => sum + time)).toBeCloseTo(total);
}

describe.each([...adapters, 'http2'] as const)('on %s, an error has timings after', (adapter) => {
  const client = rezo.create({ adapter });

  test('a refused connection', async () => {
    expectTimings(await failureOf(client.get(`http://127.0.0.1:${await closedPort()}`)));
  });

  test('a reset', async () => {
    const server = await serveRaw((socket) => socket.once('data', () => socket.resetAndDestroy()));
    expectTimings(await failureOf(client.get(server.url, { retry: { limit: 1, delay: 0 } })));
  });

  test.each([{ timeout: 30 }, { timeouts: { total: 30 } }])('%j', async (config) => {
    const error = await failureOf(client.get((await serveRaw(() => {})).url, config));
    expect(error.isTimeout).toBe(true);
    expectTimings(error);
  });

  test('a failed lookup', async () => {
    const lookup = (): Promise<never> =>
      Promise.reject(Object.assign(new Error('no name'), { code: 'ENOTFOUND' }));
    const error = await failureOf(client.get(`http://localhost:${await closedPort()}`, { lookup }));
    expect(error.isNetworkError).toBe(true);
    expectTimings(error);
  });
});

test('a refused status and a cut body have the timings of their response', async () => {
  const server = await serve(({ url }, response) =>
    url === '/cut' ? response.write('a', () => response.destroy()) : response.writeHead(500).end(),
  );
  for (const path of ['/cut', '/refused']) {
    const error = await failureOf(rezo.get(server.url + path));
    expectTimings(error);
    expect(error.timings).toEqual(error.response.timings);
  }
});

test("the program's own adapter gives the total, and a bad option gives none", async () => {
  const failed = await failureOf(rezo.get('/', { adapter: () => Promise.reject(new AxiosError('down')) }));
  const unsent = await failureOf(rezo.get('/', { retry: '3' as never }));

  expect(failed.timings.total).toBeGreaterThan(0);
  expect(unsent.timings).toBeUndefined();
});
