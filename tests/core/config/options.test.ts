import { inspect } from 'node:util';
import rezo, { mergeConfig, Rezo } from 'rezo';
import core from 'rezo/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serve } from '../../support/server';
import { stubAdapter } from '../../support/stub';

describe('merging', () => {
  test('merges plain objects, replaces arrays, shares instances and inherits no body or URL', () => {
    const shared = new Date();
    const base = { url: '/a', data: 1, json: {}, custom: { a: 1, list: [1, 2] }, shared };
    const merged = mergeConfig(base, { custom: { b: 2, list: [3] } });
    expect({ ...merged }).toEqual({ custom: { a: 1, b: 2, list: [3] }, shared });
    expect(merged.shared).toBe(shared);
  });

  test('gives an object that prints as the config of axios does', () => {
    expect(inspect(mergeConfig({ a: 1 }, { b: 2 }))).toBe('[Object: null prototype] { a: 1, b: 2 }');
  });

  test("a retry count keeps the instance's other retry options, in either spelling", () => {
    expect(mergeConfig({ retry: { retries: 1, delay: 5 } }, { retry: 4 }).retry).toEqual({
      limit: 4,
      delay: 5,
    });
    expect(mergeConfig({ retry: { limit: 1 } }, { retry: { retries: 2 } }).retry).toEqual({ retries: 2 });
    expect(mergeConfig({ retry: { limit: 1 } }, { retry: false }).retry).toBe(false);
  });

  test('sends keys such as constructor and __proto__ whole, and pollutes nothing', async () => {
    const text = '{"constructor":{"prototype":{"polluted":1}},"__proto__":{"polluted":1}}';
    const client = new Rezo({ custom: { a: 1 } }, stubAdapter());
    const { config } = await client.post('/', JSON.parse(text), {
      ...JSON.parse(text),
      custom: JSON.parse(text),
    });
    expect(config.data).toBe(text);
    expect([{}.polluted, config.polluted, config.custom.polluted]).toEqual([undefined, undefined, undefined]);
  });

  test('reads no option from Object.prototype', async () => {
    const server = await serve((_request, response) => response.end());
    // oxlint-disable-next-line no-extend-native -- the pollution under test
    Object.defineProperty(Object.prototype, 'baseURL', {
      value: server.url,
      configurable: true,
      writable: true,
    });
    onTestFinished(() => delete Object.prototype.baseURL);
    await expect(rezo.get('/path')).rejects.toMatchObject({ code: 'ERR_INVALID_URL' });
  });
});

describe('a mistyped option', () => {
  test.for([
    [{ timeout: 'soon' }, 'timeout must be a number of milliseconds'],
    [{ timeouts: { idle: '5s' } }, 'timeouts.idle must be a number of milliseconds'],
    [{ timeouts: 5 }, 'timeouts must be an object, not 5'],
    [{ maxRedirects: 'many' }, 'maxRedirects must be a number'],
    [{ validateStatus: 200 }, 'validateStatus must be a function'],
    [{ signal: new AbortController() }, 'signal must be an AbortSignal'],
    [{ sensitiveHeaders: 'x-key' }, 'sensitiveHeaders must be an array of strings'],
    [{ rejectUnauthorized: 'false' }, 'rejectUnauthorized must be true or false'],
  ])('%j is named with what it takes', async ([options, message]) => {
    const adapter = stubAdapter();
    const error = await new Rezo({}, adapter).get('/', options).catch((error) => error);
    expect(error.code).toBe('ERR_BAD_OPTION_VALUE');
    expect(error.message).toContain(message);
    expect(adapter.configs).toEqual([]);
  });

  test.for(['5s', '2 min', '30,000', '10_000'])(
    'the timeout %j is refused, not cut to its first digits',
    async (timeout) => {
      const server = await serve((_request, response) => response.end());
      for (const client of [rezo, core])
        await expect(client.get(server.url, { timeout })).rejects.toMatchObject({
          code: 'ERR_BAD_OPTION_VALUE',
          message: expect.stringContaining('timeout must be a number of milliseconds'),
        });
      expect(server.requests).toEqual([]);
    },
  );

  test.for(['20', ' 20 ', '20ms', '20 milliseconds', '2e1', 20.5])(
    'the timeout %j is 20 ms',
    async (timeout) => {
      const server = await serve(() => {});
      for (const client of [rezo, core])
        await expect(client.get(server.url, { timeout })).rejects.toMatchObject({
          code: 'ECONNABORTED',
          message: 'timeout of 20ms exceeded',
        });
    },
  );

  test('is not an unknown key, a null, or a numeric string that axios takes', async () => {
    const options = { mine: 1, timeout: '500', encoding: null };
    expect((await new Rezo({}, stubAdapter()).get('/', options)).config).toMatchObject(options);
  });
});
