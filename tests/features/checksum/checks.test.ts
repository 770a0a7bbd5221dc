import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import rezo, { Rezo } from 'rezo';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';
import { stubAdapter } from '../../support/stub';

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

describe.for(adapters)('checksum on %s', (adapter) => {
  const client = rezo.create({ adapter });
  const serveZipped = () =>
    serve((_request, response) => response.setHeader('Content-Encoding', 'gzip').end(gzipSync('hello')));

  test('is of the decoded body, in any algorithm and digest', async () => {
    const { url } = await serveZipped();
    expect((await client.get(url, { checksum: { expected: sha256('hello').toUpperCase() } })).checksum).toBe(
      sha256('hello'),
    );
    const { checksum } = await client.get(url, { checksum: { algorithm: 'md5', digest: 'base64' } });
    expect(checksum).toBe('XUFAKrxLKna5cZ2REBfFkg==');
  });

  test('a mismatch rejects, and fails a stream instead of ending it', async () => {
    const { url } = await serveZipped();
    const checksum = { expected: sha256('other') };
    await expect(client.get(url, { checksum })).rejects.toMatchObject({
      code: 'ERR_CHECKSUM_MISMATCH',
      status: 200,
    });
    const { data } = await client.get(url, { checksum, responseType: 'stream' });
    await expect(text(data)).rejects.toThrow(sha256('hello'));
  });

  test('an error page is reported for its status', async () => {
    const { url } = await serve((_request, response) => response.writeHead(404).end('gone'));
    await expect(client.get(url, { checksum: { expected: 'ab' } })).rejects.toThrow('status code 404');
  });

  test('an unknown algorithm is refused before anything is sent', async () => {
    const server = await serveZipped();
    await expect(client.get(server.url, { checksum: { algorithm: 'sha257' } })).rejects.toThrow(
      'checksum.algorithm',
    );
    await expect(client.get(server.url, { checksum: { expect: '00' } })).rejects.toThrow('checksum.expect');
    expect(server.requests).toEqual([]);
  });
});

test("checksum holds over a user's own adapter, or is refused", async () => {
  const checksum = { expected: sha256('hello') };
  expect((await new Rezo({ checksum }, stubAdapter('hello')).get('/')).checksum).toBe(checksum.expected);
  await expect(new Rezo({ checksum }, stubAdapter('other')).get('/')).rejects.toMatchObject({
    code: 'ERR_CHECKSUM_MISMATCH',
  });
  await expect(new Rezo({ checksum }, stubAdapter({})).get('/')).rejects.toMatchObject({
    code: 'ERR_NOT_SUPPORT',
  });
});

describe.for([
  ['zod', z.object({ users: z.array(z.object({ id: z.string().transform(Number) })) })],
  ['valibot', v.object({ users: v.array(v.object({ id: v.pipe(v.string(), v.transform(Number)) })) })],
])('a schema of %s', ([, schema]) => {
  const echo = () => serve((request, response) => response.end(request.body));

  test('gives its output as data, before response interceptors', async () => {
    const client = new Rezo({ schema });
    client.interceptors.response.use((response) => response.data.users);
    expect(await client.post((await echo()).url, { users: [{ id: '7' }] })).toEqual([{ id: 7 }]);
  });

  test('names where the data is wrong, and keeps it', async () => {
    const data = { users: [{ id: '7' }, { id: null }] };
    const error = await rezo.post((await echo()).url, data, { schema }).catch((error) => error);
    expect(error).toMatchObject({ code: 'ERR_SCHEMA_MISMATCH', response: { data }, isHttpError: false });
    expect(error.message).toContain('data.users.1.id');
    expect(error.issues).toHaveLength(1);
  });
});

test('an asynchronous schema is awaited', async () => {
  const schema = z.number().refine(async (value) => value > 1, 'too small');
  await expect(new Rezo({ schema }, stubAdapter('1')).get('/')).rejects.toThrow('data: too small');
});

describe('bigint', () => {
  const read = async (json, options?) =>
    (await new Rezo({ bigint: true }, stubAdapter(json)).get('/', options)).data;

  test('integers beyond 2^53 survive both ways', async () => {
    const server = await serve((request, response) => response.end(request.body));
    const data = { id: 9007199254740993n, list: [-12345678901234567890n], safe: 9007199254740991 };
    expect((await rezo.post(server.url, data, { bigint: true })).data).toEqual(data);
    expect(String(server.requests[0].body)).toBe(
      '{"id":9007199254740993,"list":[-12345678901234567890],"safe":9007199254740991}',
    );
  });

  test('anything but a BigInt is written as JSON.stringify writes it', async () => {
    const server = await serve((_request, response) => response.end());
    const shared = { toJSON: (key) => `at ${typeof key} ${key}` };
    const data = {
      text: ['', 'a"b\\c\n\0\u2028', '\ud83d', '😀', `${'long '.repeat(9)}"`],
      numbers: [-0, 1e21, 0.1, NaN, -Infinity],
      missing: [undefined, () => {}, Symbol('s'), ...Array(2), Array(2)],
      skipped: { first: undefined, 'a "key"': null, last() {}, [Symbol('s')]: 1 },
      boxed: [Object(1), Object('s'), Object(false)],
      objects: [
        new Date(0),
        new Map([[1, 2]]),
        Buffer.from('a'),
        new URL('http://a/'),
        new Error('e'),
        {},
        [],
      ],
      bare: Object.assign(Object.create(null), JSON.parse('{"__proto__":1,"":2}')),
      converted: [shared, { shared }, { toJSON() {} }, { toJSON: () => shared }],
    };
    await rezo.post(server.url, data, { bigint: true });
    expect(String(server.requests[0].body)).toBe(JSON.stringify(data));

    const cycle = { id: 1n, list: [] as unknown[] };
    cycle.list.push(cycle);
    await expect(rezo.post(server.url, cycle, { bigint: true })).rejects.toThrow(/circular[^]*'list'/);
  });

  test('strings, keys, fractions and exponents are left alone', async () => {
    const json = String.raw`{"12345678901234567890":"\"12345678901234567890\\","a":0.12345678901234567890,"b":12345678901234567890e-5}`;
    expect(await read(json)).toEqual(JSON.parse(json));
  });

  test('an integer is found wherever a value can stand', async () => {
    const id = 12345678901234567890n;
    expect(await read(` ${id}\n`)).toBe(id);
    expect(await read(`[${id},-${id} ,\t[{"a\\\\":${id}}],", ${id},",9007199254740992]`)).toEqual([
      id,
      -id,
      [{ 'a\\': id }],
      `, ${id},`,
      9007199254740992n,
    ]);
    expect(Object.entries(await read(`{"__proto__":${id}}`))).toEqual([['__proto__', id]]);
  });

  test.each(['[012345678901234567890]', '[12345678901234567890,]', '{"a":1,12345678901234567890}'])(
    '%s fails as it does without the option',
    async (json) => {
      const strict = { responseType: 'json', transitional: { silentJSONParsing: false } };
      const { message } = await read(json, { ...strict, bigint: false }).catch((error) => error);
      expect(message).toContain('JSON');
      await expect(read(json, strict)).rejects.toMatchObject({ message });
    },
  );

  test("a program's own BigInt.prototype.toJSON does not turn them into strings", async () => {
    const server = await serve((request, response) => response.end(request.body));
    const data = { id: 12345678901234567890n, list: [1n, { toJSON: () => 2n }] };
    Object.assign(BigInt.prototype, { toJSON: () => 'text' });
    try {
      await rezo.post(server.url, data, { bigint: true });
    } finally {
      Reflect.deleteProperty(BigInt.prototype, 'toJSON');
    }
    expect(String(server.requests[0].body)).toBe('{"id":12345678901234567890,"list":[1,2]}');
  });

  test('a reviver sees the BigInt, and invalid JSON stays text', async () => {
    const parseReviver = (_key, value) => (typeof value === 'bigint' ? `big ${value}` : value);
    expect(await read('[12345678901234567890]', { parseReviver })).toEqual(['big 12345678901234567890']);
    expect(await read('{12345678901234567890:1}')).toBe('{12345678901234567890:1}');
  });
});
