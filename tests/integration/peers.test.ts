import { readFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import aws4 from 'aws4';
import { expect, test } from 'vitest';
import { packedTarball, projectWith } from '../support/installed';
import { outputOf, projectRoot, runCommand } from '../support/program';
import { newestNode } from '../support/programs/newest-node.mjs';
import { startCluster, startRedis } from '../support/programs/redis';
import { serve } from '../support/server';

const manifestIn = (folder: string) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const ranges = Object.entries<string>(manifestIn(projectRoot).peerDependencies);

const right = {
  undici: ['sid=1', '{"a":1}', 'ECONNABORTED', 'ECONNRESET', 'ERR_BAD_REQUEST', 'one two', 1],
  crawler: ['/', '/a', '/b', '/c'],
  redis: ['sid=1', null, 'value', null],
  cluster: ['sid=1', null, 'value', null],
  frontier: ['/', '/a', '/b'],
  takeover: ['/', '/a', '/b'],
  disk: ['value', ['/', '/a', '/b'], []],
  awsSigV4: true,
  otel: [[['GET', 2]], [200], 'b'.repeat(16)],
};

function isSigned(path, { authorization, ...headers }) {
  const signed = Object.fromEntries(Object.entries(headers).filter(([name]) => /^(host|x-amz-)/.test(name)));
  const request = { path, headers: signed, service: 's3', region: 'eu-west-1' };
  return (
    aws4.sign(request, { accessKeyId: 'id', secretAccessKey: 'key' }).headers.Authorization === authorization
  );
}

const serveSite = () =>
  serve(({ url, headers, body }, response) => {
    if (url === '/silent') return;
    if (url.startsWith('/signed')) return response.end(`${isSigned(url, headers as any)}`);
    if (url === '/cut') return response.socket!.destroy();
    if (url === '/missing') return response.writeHead(404).end();
    if (url === '/login') return response.writeHead(302, { Location: '/echo', 'Set-Cookie': 'sid=1' }).end();
    if (url === '/echo') return response.end(JSON.stringify({ cookie: headers.cookie, body: `${body}` }));
    if (url === '/robots.txt') return response.end('User-agent: *\nDisallow: /café');
    if (url === '/sitemap.xml') return response.end('<urlset><url><loc>/&#99;</loc></url></urlset>');
    response.setHeader('content-type', 'text/html; charset=utf-8');
    response.end('<title>Shop</title><A HREF="/a">a</A><svg><A href="/b"></A></svg><a href="/café">no</a>');
  });

async function use(specifiers: string[], names: string[], node = process.execPath) {
  const folder = await projectWith(await packedTarball(), ...specifiers);
  await cp(join(projectRoot, 'tests/integration/peers/use.cjs'), join(folder, 'use.cjs'));
  const [site, redis, cluster] = await Promise.all([serveSite(), startRedis(), startCluster()]);
  const args = ['use.cjs', site.url, `${redis.port}`, `${cluster.port}`, ...names];
  const output = await outputOf(runCommand(node, args, { cwd: folder, timeout: 90_000 }));
  return { results: JSON.parse(output), requests: site.requests };
}

test.each([
  ['the oldest', ranges.map(([name, range]) => `${name}@${/^>=(\S+)/.exec(range)![1]}`)],
  [
    'widespread',
    [
      'undici@6',
      'ioredis@5.4',
      'bullmq@5.34',
      'linkedom@0.14',
      'robots-parser@2',
      '@smithy/signature-v4@4',
      '@opentelemetry/api@1.9.0',
      '@photostructure/sqlite@1',
    ],
  ],
  [
    'other',
    [
      'undici@7.0.0',
      'ioredis@5',
      'bullmq@5',
      'linkedom@0.16',
      'robots-parser@3.0.0',
      '@smithy/signature-v4@5',
      '@opentelemetry/api@1.6',
      '@photostructure/sqlite@1',
    ],
  ],
])('%s versions in the peer ranges install and work', async (_name, specifiers) => {
  expect((await use(specifiers, Object.keys(right))).results).toEqual(right);
});

test('the newest versions in the peer ranges install and work', async () => {
  const specifiers = [...ranges.map(([name, range]) => `${name}@${range}`), 'undici@8'];
  // undici 8 needs a newer Node than we do.
  expect((await use(specifiers, Object.keys(right), await newestNode())).results).toEqual(right);
});

test.each([
  [['undici@5', 'linkedom@0.4.0', 'robots-parser@3', 'bullmq@4', 'ioredis@5'], 'linkedom'],
  [
    ['undici@6.0.0', 'linkedom@0.18', 'robots-parser@1', 'bullmq@1', 'ioredis@5', '@opentelemetry/api@1.2'],
    'robots-parser',
  ],
])('%j are refused before anything is sent', async (specifiers, forCrawler) => {
  const { results, requests } = await use(
    ['--legacy-peer-deps', ...specifiers],
    ['undici', 'crawler', 'frontier', 'awsSigV4', 'otel', 'disk'],
  );
  const refusal = (name: string) => ({
    code: 'ERR_NOT_SUPPORT',
    message: expect.stringContaining(`npm install ${name}@`),
  });
  expect(results).toEqual({
    undici: refusal('undici'),
    crawler: refusal(forCrawler),
    frontier: refusal('bullmq'),
    awsSigV4: {
      code: 'ERR_NOT_SUPPORT',
      message: expect.stringContaining('npm install @smithy/signature-v4'),
    },
    disk: refusal('@photostructure/sqlite'),
    otel: { code: 'ERR_NOT_SUPPORT', message: expect.stringContaining('npm install @opentelemetry/api') },
  });
  expect(requests).toEqual([]);
});

test('ioredis 4 is refused before anything is sent', async () => {
  const { results, requests } = await use(['--legacy-peer-deps', 'ioredis@4'], ['redis', 'cluster']);
  const refusal = { code: 'ERR_NOT_SUPPORT', message: expect.stringContaining('npm install ioredis@') };
  expect(results).toEqual({ redis: refusal, cluster: refusal });
  expect(requests).toEqual([]);
});
