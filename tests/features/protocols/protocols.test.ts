import { writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import rezo, { Rezo } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

function fileWith(content) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'a b.json'), content);
  return pathToFileURL(join(folder, 'a b.json'));
}

describe.for(adapters)('on %s', (adapter) => {
  test('a file: URL is read only with allowFileUrls', async () => {
    const url = fileWith('{"a":1}');
    await expect(rezo.get(url, { adapter })).rejects.toMatchObject({ suggestion: 'Set allowFileUrls.' });
    const client = new Rezo({ adapter, allowFileUrls: true });
    expect(await client.get(url)).toMatchObject({
      data: { a: 1 },
      finalUrl: url.href,
      headers: { 'content-length': '7' },
    });
    await expect(client.get(`${url}x`)).rejects.toMatchObject({ code: 'ENOENT' });
    await expect(client.get(new URL('.', url))).rejects.toThrow('not a regular file');
    await expect(client.put(url, 'x')).rejects.toMatchObject({ status: 405 });
  });

  test('a redirect reaches neither a file nor a custom protocol', async () => {
    const server = await serve((request, response) =>
      response.writeHead(302, { location: request.headers['x-to'] }).end(),
    );
    const client = new Rezo({
      adapter,
      allowFileUrls: true,
      protocols: { 'app:': () => ({ body: 'secret' }) },
    });
    for (const to of [fileWith('secret').href, 'app://inside']) {
      await expect(client.get(server.url, { headers: { 'x-to': to } })).rejects.toThrow(
        'Unsupported protocol',
      );
    }
  });

  test('a custom protocol gets the request, and its answer goes through the pipeline', async () => {
    const statuses = [503, 200];
    const answer = async ({ url, method, body }) => ({
      status: statuses.shift(),
      headers: { 'X-Seen': `${method} ${url}` },
      body: Readable.from([await text(body)]),
    });
    const client = new Rezo({ adapter, protocols: { 'app:': answer }, retry: { delay: 1 } });
    const response = await client.put('app://store/key', { a: 1 }, { params: { b: 2 } });
    expect(response).toMatchObject({
      data: { a: 1 },
      attempts: 2,
      headers: { 'x-seen': 'PUT app://store/key?b=2' },
    });
  });

  test('a custom protocol may give a Response, and hears of a timeout', async () => {
    let heard;
    const protocols = {
      'web:': () => Response.json([1]),
      'slow:': ({ signal }) => ((heard = signal), new Promise(() => {})),
    };
    expect((await rezo.get('web:a', { adapter, protocols })).data).toEqual([1]);
    await expect(rezo.get('slow:a', { adapter, protocols, timeout: 10 })).rejects.toMatchObject({
      code: 'ECONNABORTED',
    });
    expect(heard.aborted).toBe(true);
  });

  test("a custom protocol may be an object with node:http's request", async () => {
    const { port } = await serve((request, response) => response.end(request.url));
    const request = (options, respond) =>
      http.request({ ...options, protocol: 'http:', hostname: '127.0.0.1', port }, respond);
    expect(
      (await rezo.get('service://users/1', { adapter, protocols: { 'service:': { request } } })).data,
    ).toBe('/1');
  });
});

test('defaultProtocol completes only a URL that names none', async () => {
  const { port } = await serve((request, response) => response.end(request.url));
  const client = new Rezo({ defaultProtocol: 'http' });
  expect((await client.get(`127.0.0.1:${port}/a`)).data).toBe('/a');
  const urls = ['localhost:8080/a', '//site.test', 'ada:pw@site.test', 'https://site.test', 'data:,a', '/a'];
  expect(urls.map((url) => client.getUri({ url }))).toEqual([
    'http://localhost:8080/a',
    'http://site.test',
    'http://ada:pw@site.test',
    'https://site.test',
    'data:,a',
    '/a',
  ]);
});
