import { buffer } from 'node:stream/consumers';
import { PassThrough } from 'node:stream';
import FormData from 'form-data';
import rezo from 'rezo';
import { describe, expect, test, vi } from 'vitest';
import { adapters } from '../../support/adapters';
import { serve } from '../../support/server';

function formOf(size = 20_000) {
  const form = new FormData();
  form.setBoundary('edge');
  form.append('empty', '');
  form.append('text', '--edgé\r\n😀');
  form.append('number', 7);
  form.append('file', Buffer.alloc(size, 'ab\xff', 'latin1'), 'a.bin');
  return form;
}

describe.each(adapters)('a form without streams, on %s', (adapter) => {
  test.each([0, 20_000, 2_000_000])(
    'sends what its own stream gives, with a file of %i bytes',
    async (size) => {
      const server = await serve((_request, response) => response.end());
      await rezo.post(server.url, formOf(size), { adapter });
      const expected = await buffer(formOf(size).pipe(new PassThrough()));
      const [{ body, headers }] = server.requests;

      expect(expected.equals(body)).toBe(true);
      expect(headers['content-length']).toBe(`${expected.length}`);
    },
  );

  test('is the same after a redirect, with progress, and in chunks', async () => {
    const server = await serve((request, response) =>
      response.writeHead(request.url === '/old' ? 307 : 200, { location: '/' }).end(),
    );
    const client = rezo.create({ adapter, baseURL: server.url });
    let loaded = 0;
    await client.post('/old', formOf());
    await client.post('/', formOf(), { onUploadProgress: (event) => (loaded = event.loaded) });
    await client.post('/', formOf(), { headers: { 'Content-Length': false } });
    const expected = formOf().getBuffer();

    expect(server.requests.map(({ body }) => expected.equals(body))).toEqual([true, true, true, true]);
    expect(loaded).toBe(expected.length);
  });

  test('is sent whole again by an interceptor, after the retries', async () => {
    const server = await serve((_request, response) =>
      response.writeHead(server.requests.length < 3 ? 503 : 200).end(),
    );
    const client = rezo.create({ adapter, retry: { limit: 1, delay: 1 } });
    client.interceptors.response.use(undefined, (error) => client(error.config));
    await client.put(server.url, formOf());

    expect(server.requests.map(({ body }) => body.length)).toEqual(Array(3).fill(formOf().getLengthSync()));
  });

  test('still tells a listener of its bytes and its end', async () => {
    const server = await serve((_request, response) => response.end());
    const onEnd = vi.fn();
    let length = 0;
    const form = formOf().on('data', (chunk) => (length += Buffer.byteLength(chunk)));
    await rezo.post(server.url, form.on('end', onEnd), { adapter });

    expect([length, onEnd.mock.calls.length]).toEqual([server.requests[0].body.length, 1]);
  });
});
