import rezo from 'rezo';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { adapters } from '../../support/adapters';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';
import { chopped, collect } from './events-support';

test('lines are the same wherever chunks end', async () => {
  const random = seededRandom(2);
  for (let round = 0; round < 200; round++) {
    const sent = random.array(5, () => random.pick([null, 0, { text: random.string(6, 'aé😀\n"') }]));
    const text = sent.map((value) => JSON.stringify(value)).join(random.pick(['\n', '\r\n', '\n \r\n']));
    expect(await collect(rezo.jsonLines('/', { adapter: chopped(`\ufeff${text}`, random) }))).toEqual(sent);
  }
});

test('an adapter may give text', async () => {
  const adapter = async (config) => ({
    status: 200,
    statusText: '',
    headers: {},
    config,
    data: '1\n12345678901234567890',
  });
  expect(await collect(rezo.jsonLines('/', { adapter, bigint: true }))).toEqual([1, 12345678901234567890n]);
});

test.each(adapters)('a bad line is named by its number over %s', async (adapter) => {
  const { url } = await serve((request, response) =>
    response.end(request.url === '/long' ? 'x'.repeat(2 ** 24 + 1) : '1\n\n"a"\n{'),
  );
  await expect(collect(rezo.jsonLines(url, { adapter }))).rejects.toThrow('Line 4 is not valid JSON');
  await expect(collect(rezo.jsonLines(url, { adapter, schema: z.number() }))).rejects.toThrow(
    'Line 3 does not match',
  );
  await expect(collect(rezo.jsonLines(`${url}/long`, { adapter }))).rejects.toThrow(
    'maxLineSize limit of 16777216',
  );
});

test.each(['jsonLines', 'events', 'stream'])('%s decodes an error body by its charset', async (method) => {
  const { url } = await serve((_request, response) => {
    response.writeHead(400, { 'content-type': 'application/json; charset=iso-8859-1' });
    response.end(Buffer.from('{"error":"refusé"}', 'latin1'));
  });
  await expect(collect(rezo[method](url))).rejects.toMatchObject({ response: { data: { error: 'refusé' } } });
});

test('maxLineSize must be a count, and null leaves it unset', async () => {
  const { url } = await serve((_request, response) => response.end('1\n2'));
  expect(await collect(rezo.jsonLines(url, { maxLineSize: null }))).toEqual([1, 2]);
  await expect(collect(rezo.jsonLines(url, { maxLineSize: -1 }))).rejects.toThrow(
    'maxLineSize must be a whole number, 0 or more, not -1',
  );
});

/** Sends one byte at a time, so that every character is split. */
const dripping = (type: string, bytes: Buffer) =>
  serve(async (_request, response) => {
    response.writeHead(200, { 'content-type': type });
    for (const byte of bytes)
      await new Promise((sent) => response.write(Buffer.of(byte), () => setImmediate(sent)));
    response.end();
  });

test.each<[string, (text: string) => Buffer]>([
  ['utf-16le', (text) => Buffer.from(text, 'utf16le')],
  ['utf-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['utf-16', (text) => Buffer.from(text)],
])('lines and events that are declared as %s are read as they were sent: %#', async (charset, encode) => {
  const lines = await dripping(`application/x-ndjson; charset=${charset}`, encode('"上😀"\n2'));
  expect(await collect(rezo.jsonLines(lines.url))).toEqual(['上😀', 2]);
  const feed = await dripping(`text/event-stream; charset=${charset}`, encode('data: 上😀\r\n\r\n'));
  expect(await collect(rezo.events(feed.url, { reconnect: false }))).toMatchObject([{ data: '上😀' }]);
});

test.each([
  ['shift_jis', '93fa967b', {}],
  ['iso-2022-jp', '1b2442467c4b5c1b2842', {}],
  ['latin1', 'e697a5e69cac', {}],
  ['utf-8', '93fa967b', { responseEncoding: 'shift_jis' }],
])('lines in %s are decoded as a whole body is: %#', async (charset, hex, config) => {
  const { url } = await dripping(
    `application/x-ndjson; charset=${charset}`,
    Buffer.from(`22${hex}220a22${hex}22`, 'hex'),
  );
  expect(await collect(rezo.jsonLines(url, config))).toEqual(['日本', '日本']);
});
