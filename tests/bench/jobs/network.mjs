// Cookies, redirects, proxies, and the ways to connect.
import { createHash, X509Certificate } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { checkServerIdentity } from 'node:tls';
import { small } from '../harness/documents.mjs';
import { httpProxy, listen, socksProxy } from '../harness/jobs/proxies.mjs';
import { reply } from '../harness/jobs/replies.mjs';

export const packages = {
  'cacheable-lookup': '7.0.0',
  'http-cookie-agent': '7.0.4',
  'http-proxy-agent': '7.0.2',
  'https-proxy-agent': '7.0.6',
  'pac-proxy-agent': '7.2.0',
  'request-filtering-agent': '3.3.1',
  'socks-proxy-agent': '8.0.5',
  'tough-cookie': '6.1.1',
  'tough-cookie-file-store': '3.3.0',
};

const USERS = 100;
const NO_SUCH_NAME = 0x8183;
const KEPT = { keepAlive: true };
/** What Chrome sends for a typed address. */
const BROWSER_HEADERS = {
  'sec-ch-ua': '"Not:A-Brand";v="8", "Chromium";v="156", "Google Chrome";v="156"',
  'sec-ch-ua-mobile': '?0',
  'sec-ch-ua-platform': '"Windows"',
  'Upgrade-Insecure-Requests': '1',
  'User-Agent':
    'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36',
  Accept:
    'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
  'Sec-Fetch-Site': 'none',
  'Sec-Fetch-Mode': 'navigate',
  'Sec-Fetch-User': '?1',
  'Sec-Fetch-Dest': 'document',
  'Accept-Encoding': 'gzip, deflate, br',
  'Accept-Language': 'en-US,en;q=0.9',
  Priority: 'u=0, i',
};

const [document, refusal] = [reply(small.text), reply('{}', {}, 403)];
const onlyIf = (test) => (request, response) => (test(request) ? document : refusal)(request, response);
const lastPart = ({ url }) => url.split('/').at(-1);
const cookiesNamed = (count, value) =>
  Array.from({ length: count }, (_, index) => `cookie${index}=${value}; Path=/; HttpOnly`);
const setting = (cookiesFor) => (request, response) =>
  document(request, response.setHeader('set-cookie', cookiesFor(request)));
let serial = 0;

export const routes = {
  '/small': document,
  '/set': setting((request) => cookiesNamed(Number(lastPart(request)), String(serial++).padStart(24, '0'))),
  '/holding': onlyIf((request) => request.headers.cookie?.split('; ').length === Number(lastPart(request))),
  '/login': setting(({ headers }) => `session=${headers.authorization.split(' ')[1]}; Path=/`),
  '/account': onlyIf(({ headers }) => headers.cookie === `session=${headers.authorization.split(' ')[1]}`),
  '/hops': (request, response) => {
    const left = Number(lastPart(request)) - 1;
    response.writeHead(302, { location: left ? `/hops/${left}` : '/small', 'content-length': 0 }).end();
  },
  '/away': (request, response) =>
    response.writeHead(302, { location: `http://${lastPart(request)}/small`, 'content-length': 0 }).end(),
  '/pac': (request, response) =>
    response.end(`function FindProxyForURL(url, host) {
      return dnsDomainIs(host, '.internal') ? 'DIRECT' : 'PROXY ${lastPart(request)}';
    }`),
  '/browser': onlyIf(({ headers }) => headers['sec-fetch-mode'] === 'navigate'),
};

/** Answers that no name exists, by sending the query back with the flags of that answer. */
async function startNameServer() {
  const server = createSocket('udp4', (query, { port, address }) => {
    query.writeUInt16BE(NO_SUCH_NAME, 2);
    server.send(query, port, address);
  });
  await once(server.bind(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

export async function services({ folder }) {
  const socketPath = join(folder, 'origin.sock');
  const local = Object.assign(http.createServer(document), { keepAliveTimeout: 0 });
  await once(local.listen(socketPath), 'listening');
  return {
    socketPath,
    otherOrigin: await listen(http.createServer(document)),
    proxies: await Promise.all([1, 2, 3].map(() => listen(httpProxy(document)))),
    nameServer: await startNameServer(),
    socks: await listen(socksProxy()),
  };
}

/** A job that repeats one GET. `ours` and `theirs` give their client's options, and `first` is asked for once. */
function getting({ address, first, ours = () => ({}), theirs = ours, ...job }) {
  const using = (optionsFor) => async (given) => {
    const api = given.create(await optionsFor(given));
    if (first) await api.get(first(given));
    const url = address(given);
    return () => api.get(url);
  };
  return { adapters: [], isCorrect: small.isCorrect, ...job, ours: using(ours), theirs: using(theirs) };
}

const plain = ({ url }) => `${url}/small`;
const secure = ({ secureUrl }) => `${secureUrl}/small`;
/** The origin has no such route, so only a proxy can answer. */
const proxied = ({ url }) => `${url}/proxied`;
const pacUrl = ({ url, services }) => `pac+${url}/pac/${services.proxies[0]}`;
const hashOf = (key) => createHash('sha256').update(key).digest('base64');
const pinOf = (file) =>
  hashOf(new X509Certificate(readFileSync(file)).publicKey.export({ type: 'spki', format: 'der' }));

async function cookieAgent(store) {
  const { HttpCookieAgent } = await import('http-cookie-agent/http');
  const { CookieJar } = await import('tough-cookie');
  return { httpAgent: new HttpCookieAgent({ cookies: { jar: new CookieJar(store) }, ...KEPT }) };
}

async function proxyAgent(address) {
  const { HttpProxyAgent } = await import('http-proxy-agent');
  return new HttpProxyAgent(`http://${address}`, KEPT);
}

const withJar = { beside: 'http-cookie-agent', ours: () => ({ jar: true }), theirs: () => cookieAgent() };
const sendingCookies = (count) => ({
  ...withJar,
  title: `Sending ${count} cookies`,
  first: ({ url }) => `${url}/set/${count}`,
  address: ({ url }) => `${url}/holding/${count}`,
});

/** Logs each user in, and then calls for each in turn. */
async function asUsers(api, url, optionsFor) {
  const users = [];
  for (let user = 0; user < USERS; user++) {
    users.push({ headers: { Authorization: `Bearer token${user}` }, ...(await optionsFor?.()) });
    await api.get(`${url}/login`, users[user]);
  }
  let turn = 0;
  return () => api.get(`${url}/account`, users[turn++ % USERS]);
}

export const jobs = {
  'cookies-3': getting({ ...sendingCookies(3), core: ['cookies'], adapters: ['undici'] }),
  'cookies-50': getting(sendingCookies(50)),
  'set-cookies': getting({ ...withJar, title: 'Receiving 3 cookies', address: ({ url }) => `${url}/set/3` }),
  'cookie-users': {
    title: `Cookies of ${USERS} users`,
    beside: 'http-cookie-agent, one each',
    adapters: [],
    ours: ({ create, url }) => asUsers(create({ jar: true }), url),
    theirs: ({ create, url }) => asUsers(create(), url, cookieAgent),
    isCorrect: small.isCorrect,
  },
  'cookie-file': getting({
    title: '`cookieFile`, 1 of 50 changed',
    beside: 'tough-cookie-file-store',
    // The disk is most of the cost.
    target: 1,
    first: ({ url }) => `${url}/set/50`,
    address: ({ url }) => `${url}/set/1`,
    ours: ({ folder }) => ({ cookieFile: join(folder, 'cookies.json') }),
    async theirs({ folder }) {
      const { default: FileCookieStore } = await import('tough-cookie-file-store');
      return cookieAgent(new FileCookieStore(join(folder, 'cookies.json')));
    },
  }),
  redirects: getting({
    title: '3 redirects',
    core: [],
    adapters: ['undici', 'fetch'],
    address: ({ url }) => `${url}/hops/3`,
  }),
  'redirect-away': getting({
    title: 'A redirect to another origin',
    address: ({ url, services }) => `${url}/away/${services.otherOrigin}`,
    ours: () => ({ headers: { Authorization: 'Bearer token' } }),
  }),
  proxy: getting({
    title: 'HTTP proxy',
    beside: 'http-proxy-agent',
    adapters: ['undici'],
    address: proxied,
    ours: ({ services }) => ({ proxy: `http://${services.proxies[0]}` }),
    theirs: async ({ services }) => ({ httpAgent: await proxyAgent(services.proxies[0]) }),
  }),
  tunnel: getting({
    title: '`CONNECT` tunnel',
    beside: 'https-proxy-agent',
    address: secure,
    ours: ({ services }) => ({ proxy: `http://${services.proxies[0]}` }),
    async theirs({ services }) {
      const { HttpsProxyAgent } = await import('https-proxy-agent');
      return { httpsAgent: new HttpsProxyAgent(`http://${services.proxies[0]}`, KEPT) };
    },
  }),
  socks: getting({
    title: 'SOCKS5',
    beside: 'socks-proxy-agent',
    address: plain,
    ours: ({ services }) => ({ proxy: `socks5://${services.socks}` }),
    async theirs({ services }) {
      const { SocksProxyAgent } = await import('socks-proxy-agent');
      return { httpAgent: new SocksProxyAgent(`socks5://${services.socks}`, KEPT) };
    },
  }),
  pac: getting({
    title: 'PAC script',
    beside: 'pac-proxy-agent',
    address: proxied,
    ours: (given) => ({ proxy: pacUrl(given) }),
    async theirs(given) {
      const { PacProxyAgent } = await import('pac-proxy-agent');
      return { httpAgent: new PacProxyAgent(pacUrl(given), KEPT) };
    },
  }),
  'proxy-pool': {
    ...getting({
      title: 'A pool of 3 proxies',
      beside: 'http-proxy-agent, in turn',
      address: proxied,
      ours: ({ services }) => ({ proxyManager: { proxies: services.proxies } }),
    }),
    async theirs(given) {
      const [api, url] = [given.create(), proxied(given)];
      const agents = await Promise.all(given.services.proxies.map(proxyAgent));
      let turn = 0;
      return () => api.get(url, { httpAgent: agents[turn++ % agents.length] });
    },
  },
  guard: getting({
    title: '`guard`',
    beside: 'request-filtering-agent',
    address: plain,
    async ours() {
      const { guard } = await import('rezo/features');
      return { features: [guard({ allow: ['127.0.0.1'] })] };
    },
    async theirs() {
      const { RequestFilteringHttpAgent } = await import('request-filtering-agent');
      return { httpAgent: new RequestFilteringHttpAgent({ allowIPAddressList: ['127.0.0.1'], ...KEPT }) };
    },
  }),
  'dns-cache': getting({
    title: '`dnsCache`',
    beside: 'cacheable-lookup',
    address: (given) => plain(given).replace('127.0.0.1', 'localhost'),
    ours: () => ({ dnsCache: true, family: 4 }),
    async theirs({ services }) {
      const { default: CacheableLookup } = await import('cacheable-lookup');
      const cache = new CacheableLookup();
      // It asks a name server before the system, and no query must leave the machine.
      cache.servers = [services.nameServer];
      return { lookup: cache.lookup, family: 4 };
    },
  }),
  'tls-ca': getting({
    title: '`tls` with a CA',
    beside: '`https.Agent`',
    address: secure,
    ours: ({ certificate }) => ({ tls: { ca: readFileSync(certificate) } }),
    theirs: ({ certificate }) => ({
      httpsAgent: new https.Agent({ ca: readFileSync(certificate), ...KEPT }),
    }),
  }),
  'tls-pins': getting({
    title: '`tls` with pins',
    beside: '`checkServerIdentity`',
    address: secure,
    ours: ({ certificate }) => ({ tls: { pins: { '127.0.0.1': [`sha256/${pinOf(certificate)}`] } } }),
    theirs({ certificate }) {
      const pin = hashOf(new X509Certificate(readFileSync(certificate)).toLegacyObject().pubkey);
      const check = (host, peer) =>
        checkServerIdentity(host, peer) ??
        (hashOf(peer.pubkey) === pin ? undefined : new Error('Not pinned'));
      return { httpsAgent: new https.Agent({ checkServerIdentity: check, ...KEPT }) };
    },
  }),
  'new-connection': getting({
    title: 'A new connection each time',
    address: plain,
    ours: () => ({ keepAlive: false }),
    theirs: () => ({ httpAgent: new http.Agent({ keepAlive: false }) }),
  }),
  http2: getting({
    title: 'HTTP/2',
    core: [],
    address: ({ http2Url }) => `${http2Url}/small`,
    ours: () => ({ httpVersion: 2 }),
  }),
  'unix-socket': getting({
    title: 'Unix socket',
    address: proxied,
    ours: ({ services }) => ({ socketPath: services.socketPath }),
  }),
  stealth: getting({
    title: 'A browser profile, on HTTP/2',
    beside: 'the same headers by hand',
    address: ({ http2Url }) => `${http2Url}/browser`,
    ours: async () => ({ stealth: (await import('rezo/stealth')).chrome }),
    theirs: () => ({ httpVersion: 2, headers: BROWSER_HEADERS }),
  }),
};
