import rezo, { ProxyManager } from 'rezo';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { serveProxy } from '../../support/proxies';
import { serve } from '../../support/server';
import { serveFor, trustingAgent, wires } from '../../support/wires';

afterEach(() => void vi.unstubAllEnvs());

/** What a pool makes of a list, as an adapter of the program's own is told. */
async function read(...proxies) {
  const proxyManager = new ProxyManager({ proxies });
  const seen = [];
  const adapter = async (config) => {
    const { protocol, host, port, auth } = config.proxy;
    seen.push([protocol, host, port, ...Object.values(auth ?? {})].join(' '));
    return { status: 200, headers: {}, config };
  };
  for (let left = proxyManager.status().length; left > 0; left--)
    await rezo.get('http://a.test', { proxyManager, adapter });
  return seen;
}

it.each([
  ['192.0.2.1:8080', 'http 192.0.2.1 8080'],
  ['squid:3128', 'http squid 3128'],
  [' "gate.test:80" ', 'http gate.test 80'],
  ['192.0.2.1:8080 # Paris, ask ann@a.test', 'http 192.0.2.1 8080'],
  ['192.0.2.1\t8080', 'http 192.0.2.1 8080'],
  ['192.0.2.1,8080,,', 'http 192.0.2.1 8080'],
  ['[2001:db8::1]:8080:ann:pw', 'http 2001:db8::1 8080 ann pw'],
  ['192.0.2.1:8080:ann:p%40:s#@s', 'http 192.0.2.1 8080 ann p%40:s#@s'],
  ['192.0.2.1:8080:ann:1234', 'http 192.0.2.1 8080 ann 1234'],
  ['192.0.2.1:8080:ann@a.test:1234', 'http 192.0.2.1 8080 ann@a.test 1234'],
  ['gate.test:8080:ann.lee:pw', 'http gate.test 8080 ann.lee pw'],
  ['ann:1234:gate.test:8080', 'http gate.test 8080 ann 1234'],
  ['ann:p%40ss@gate.test:8080', 'http gate.test 8080 ann p@ss'],
  ['ann:1234@squid:3128', 'http squid 3128 ann 1234'],
  ['gate.test:8080@ann:1234', 'http gate.test 8080 ann 1234'],
  ['192.0.2.1:8080 ann:pw', 'http 192.0.2.1 8080 ann pw'],
  ['192.0.2.1|8080|ann|pw', 'http 192.0.2.1 8080 ann pw'],
  ['"192.0.2.1","8080","ann","p,""w"', 'http 192.0.2.1 8080 ann p,"w'],
  ['socks5 192.0.2.1 1080 ann pw', 'socks5 192.0.2.1 1080 ann pw'],
  ['SOCKS5://gate.test:1080:ann:pw', 'socks5 gate.test 1080 ann pw'],
  ['http://gate.test:8080:ann:p@ss', 'http gate.test 8080 ann p@ss'],
  ['http://192.0.2.1:8080@ann:1234', 'http 192.0.2.1 8080 ann 1234'],
  ['http://ann.lee:1234@squid:3128', 'http squid 3128 ann.lee 1234'],
  ['http://ann:1:2:3@squid', 'http squid 80 ann 1:2:3'],
  ['http://ann:p w@squid', 'http squid 80 ann p w'],
  ['http://gate.test:8080/path#name', 'http gate.test 8080'],
  ['http://ann:123#ss@192.0.2.1:8080', 'http 192.0.2.1 8080 ann 123#ss'],
  ['http://ann:/s?s@192.0.2.1:8080/', 'http 192.0.2.1 8080 ann /s?s'],
  ['http://ann:p@s#s@gate.test:8080', 'http gate.test 8080 ann p@s#s'],
  ['http://CORP\\ann:pw@squid:8080', 'http squid 8080 CORP\\ann pw'],
])('reads %j', async (text, expected) => {
  expect(await read(text)).toEqual([expected]);
});

it.each([
  'gate.test',
  '192.0.2.1:8080:hunter2',
  '192.0.2.1:70000:ann:hunter2',
  '192.0.2:8080:ann:hunter2',
  '192.0.2.010:8080:ann:hunter2',
  'http://ann:hunter2@192.0.2.010:8080',
  'hunter2.test:8080:ann.lee:1234',
  'hunter2:1234:gate.test:80x',
  'http://ann:123#hunter2@gate.test',
  'http://ann:123 #hunter2@gate.test:80',
  'http://ann:hunter2@a.test:1,http://ann:hunter2@b.test:2',
  'ann:hunter2@a.test:1 ann:hunter2@b.test:2',
  '192.0.2.1:80,192.0.2.2:80',
  '192.0.2.1:80:ann:hunter2 192.0.2.2:80:ann:hunter2',
  '192.0.2.1:80:ann:hunter2\ufffd',
  '192.0.2.1:80:ann:hunter2\u001b[0m',
  new URL('http://ann:123#hunter2@192.0.2.1:8080'),
  { host: '192.0.2.1', port: 'hunter2' },
])('refuses %j with its index and without its password', (entry) => {
  let error;
  try {
    void new ProxyManager({ proxies: ['# Mine', '', entry] });
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toMatchObject({
    code: 'ERR_BAD_OPTION_VALUE',
    message: expect.stringContaining('proxies[2]'),
  });
  expect(error.stack + JSON.stringify(error)).not.toContain('hunter2');
});

it('reads the lines of a file, split or not', async () => {
  const file = '\ufeff# Bought in May\r\nip,port\r\n192.0.2.1:1\r\n\r\n  # 192.0.2.2:2\r\n192.0.2.3:3\r\n';
  const expected = ['http 192.0.2.1 1', 'http 192.0.2.3 3'];
  expect([await read(...file.split('\n')), await read(file)]).toEqual([expected, expected]);
  await expect(read(Buffer.from(file, 'utf16le').toString())).rejects.toThrow('UTF-16');
});

it.each(['proxy', 'http_proxy', 'proxyManager'])(
  '%s logs in with each spelling, and logs no password',
  async (way) => {
    const origin = await serve((_request, response) => response.writeHead(500).end());
    const proxy = await serveProxy();
    const at = `127.0.0.1:${proxy.port}`;
    for (const text of [`${at}:ann:12#3x`, `ann:12#3x:${at}`, `${at}@ann:12#3x`, `http://ann:12#3x@${at}`]) {
      if (way === 'http_proxy') vi.stubEnv(way, text);
      const config = { proxy: { proxy: text }, proxyManager: { proxyManager: { proxies: [text] } } }[way];
      const error = await failureOf(rezo.get(origin.url, config));
      expect(proxy.requests.pop().headers['proxy-authorization']).toBe(`Basic ${btoa('ann:12#3x')}`);
      expect(JSON.stringify(error)).not.toContain('12#3x');
    }
  },
);

describe.each(wires)('CONNECT on %s', (adapter) => {
  it.each([
    [undefined, /^rezo\//],
    ['mine/1', /^mine\/1$/],
  ])("has the request's User-Agent: %s", async (agent, expected) => {
    const { url } = await serveFor(adapter, (_request, response) => response.end(), { tls: true });
    const proxy = await serveProxy();
    const headers = agent && { 'User-Agent': agent };
    await rezo.get(url, { adapter, proxy: proxy.url, httpsAgent: trustingAgent(), headers });
    expect(proxy.requests[0].headers['user-agent']).toMatch(expected);
  });
});
