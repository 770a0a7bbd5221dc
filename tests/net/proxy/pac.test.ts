import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { pathToFileURL } from 'node:url';
import rezo from 'rezo';
import { afterEach, expect, test, vi } from 'vitest';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { outputOf, runProgram } from '../../support/program';
import { serveProxy, serveSilence } from '../../support/proxies';
import { closedPort, serve, serveRaw } from '../../support/server';

const ok = (_, response) => response.end('ok');
const script = (result) => `function FindProxyForURL(url, host) { return ${result}; }`;
const inline = (result) => `pac+data:,${encodeURIComponent(script(result))}`;

function fileWith(content) {
  const path = `${temporaryFolder()}/proxy.pac`;
  fs.writeFileSync(path, content);
  return `pac+${pathToFileURL(path)}`;
}

/** An FTP server with one file. `last` is its reply after the transfer. */
async function overFtp(content, last = '226 Done') {
  const commands: string[] = [];
  let connected;
  const connection = new Promise<net.Socket>((resolve) => (connected = resolve));
  const data = await serveRaw((socket) => connected(socket.on('error', () => {})));
  const { port } = await serveRaw((socket) => {
    socket.on('error', () => {}).write('220 Ready\r\n');
    socket.on('data', async (line) => {
      const command = String(line).trim();
      commands.push(command);
      if (command.startsWith('USER')) socket.write('331 Password\r\n');
      else if (command === 'EPSV') socket.write(`229 Passive (|||${data.port}|)\r\n`);
      else if (!command.startsWith('RETR')) socket.write('200 OK\r\n');
      else if (content === undefined) socket.write('550 No such file\r\n');
      else {
        socket.write('150 Sending\r\n');
        (await connection).end(content, () => socket.write(`${last}\r\n`));
      }
    });
  });
  return { proxy: `pac+ftp://ann:p%40ss@127.0.0.1:${port}/a%20b.pac`, commands };
}

/** Whether a script finds `condition` true. */
async function holds(condition) {
  const [origin, proxy] = [await serve(ok), await serveProxy()];
  await rezo.get(origin.url, { proxy: inline(`${condition} ? 'PROXY 127.0.0.1:${proxy.port}' : 'DIRECT'`) });
  return proxy.requests.length === 1;
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test("a script in a file leaves the program's descriptors open, and its output alone", async () => {
  const { url } = await serve(ok);
  const program = `
    import fs from 'node:fs';
    import rezo from 'rezo';
    await rezo.get('${url}', { proxy: '${fileWith(script(`alert('noise'), 'DIRECT'`))}' });
    const descriptors = Array.from({ length: 20 }, () => fs.openSync(process.execPath));
    for (let round = 0; round < 3; round++) await new Promise((done) => setTimeout(done, 10, gc()));
    console.log(descriptors.filter((each) => fs.fstatSync(each).isFile()).length);`;
  expect(await outputOf(runProgram(program, { nodeOptions: ['--expose-gc'] }))).toBe('20');
});

test('a script is fetched with its login, through a redirect', async () => {
  const origin = await serve(ok);
  const server = await serve(({ url }, response) =>
    url === '/' ? response.writeHead(302, { location: '/a.pac' }).end() : response.end(script("'DIRECT'")),
  );
  expect((await rezo.get(origin.url, { proxy: `pac+http://a:b@127.0.0.1:${server.port}` })).data).toBe('ok');
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('a:b')}`);
});

test('a script is fetched over FTP with its login', async () => {
  const [origin, route] = [await serve(ok), await serveProxy()];
  const { proxy, commands } = await overFtp(script(`'PROXY 127.0.0.1:${route.port}'`));
  expect((await rezo.get(origin.url, { proxy })).data).toBe('ok');
  expect(route.requests).toHaveLength(1);
  expect(commands).toEqual(expect.arrayContaining(['USER ann', 'PASS p@ss', 'RETR /a b.pac']));
});

test('a script that cannot be read fails the request, and says why', async () => {
  const origin = await serve(ok);
  const large = script("'DIRECT'").padEnd(4 * 2 ** 20 + 1);
  const served = async (handler) => `pac+${(await serve(handler)).url}`;
  const redirect = (location) => served((_, response) => response.writeHead(302, { location }).end());
  for (const [proxy, reason] of [
    [fileWith(large), 'larger than 4 MiB'],
    [await served((_, response) => response.end(large)), 'larger than 4 MiB'],
    [`pac+data:;base64,${btoa(large)}`, 'larger than 4 MiB'],
    [(await overFtp(large)).proxy, 'larger than 4 MiB'],
    [(await overFtp(undefined)).proxy, 'status 550'],
    [(await overFtp(script("'DIRECT'"), '426 Cut short')).proxy, 'status 426'],
    [`${fileWith('')}.missing`, 'ENOENT'],
    [await redirect('/'), 'too many redirects'],
    [await redirect(fileWith(script("'DIRECT'")).slice(4)), 'redirected from http: to file:'],
  ]) {
    expect(await failureOf(rezo.get(origin.url, { proxy }))).toMatchObject({
      code: 'ERR_PROXY_TUNNEL',
      isProxyError: true,
      message: expect.stringContaining(reason),
    });
  }
  expect(origin.connections).toBe(0);
});

test('a script has 30 seconds to load', async () => {
  const [origin, silent] = [await serve(ok), await serveSilence()];
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const call = failureOf(rezo.get(origin.url, { proxy: `pac+${silent.url}` }));
  await silent.reached;
  vi.advanceTimersByTime(30_000);
  expect((await call).message).toContain('did not load in 30 seconds');
  await silent.closed;
});

test('myIpAddress reads the network interfaces', async () => {
  // The version in the package would connect to a public address, which this test must never let happen.
  const { connect } = net;
  vi.spyOn(net, 'connect').mockImplementation((options: any) => {
    if (options.host !== '127.0.0.1') throw new Error(`Refused a connection to ${options.host}`);
    return connect(options);
  });
  const entry = (address, internal = false) => [{ address, internal, family: `IPv${net.isIP(address)}` }];
  const lo = entry('127.0.0.1', true);
  const interfaces = vi.spyOn(os, 'networkInterfaces');
  interfaces.mockReturnValue({
    lo,
    a: entry('fd00::1'),
    b: entry('169.254.1.1'),
    c: entry('10.1.2.3'),
  } as never);
  expect(await holds("myIpAddress() === '10.1.2.3'")).toBe(true);
  interfaces.mockReturnValue({ lo } as never);
  expect(await holds("isInNet(myIpAddress(), '127.0.0.0', '255.0.0.0')")).toBe(true);
});

test.each([
  ['15', true],
  ["16, 'GMT'", false],
  ["'JUN', 'GMT'", true],
  ['2030, 2031', true],
  ["'NOV', 'FEB'", false],
  ["'NOV', 'JUL'", true],
  ["20, 'MAY', 10, 'JUL'", true],
  ["'JUL', 2030, 'JUL', 2031", false],
  ["1, 'DEC', 2029, 20, 'JUN', 2030, 'GMT'", true],
])('on 15 June 2030, dateRange(%s) is %s', async (range, expected) => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(2030, 5, 15, 12) });
  expect(await holds(`dateRange(${range})`)).toBe(expected);
});

test("a proxy's login goes to that proxy alone, whatever the path", async () => {
  const [origin, proxy] = [await serve(ok), await serveProxy()];
  const headers = { 'Proxy-Authorization': 'Basic abc' };
  const paths = ['/a?next=http://127.0.0.1/', '//127.0.0.1/a'];
  const dead = inline(`'PROXY 127.0.0.1:${await closedPort()}; DIRECT'`);
  await rezo.get(`${origin.url}/direct`, { headers, proxy: dead });
  expect(origin.requests[0].url).toBe('/direct');
  expect(origin.requests[0].headers['proxy-authorization']).toBeUndefined();

  const body = Buffer.from([0, 32, 255]);
  for (const path of paths)
    await rezo.post(origin.url + path, body, { headers, proxy: inline(`'PROXY 127.0.0.1:${proxy.port}'`) });
  expect(proxy.requests).toMatchObject(
    paths.map((path) => ({ url: origin.url + path, headers: { 'proxy-authorization': 'Basic abc' } })),
  );
  await rezo.post(origin.url, 'é', { proxy: inline(`'PROXY 127.0.0.1:${proxy.port}'`) });
  expect(origin.requests.slice(1).map((request) => request.body)).toEqual([body, body, Buffer.from('é')]);
});
