// Cases for `scaling`, one for each feature that keeps state or files. Each is `[usual size, run]`, and does
// `size` units of work on a state that grows to `size`. `run` gets the size, the server's URL and an empty folder.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import rezo, { Rezo } from 'rezo';
import { digest } from 'rezo/auth';
import { crawl } from 'rezo/crawler';
import { breaker } from 'rezo/features';
import { cassette, mock } from 'rezo/testing';

const list = (size, item) => Array.from({ length: size }, (_, index) => item(index));
const together = (size, call) => Promise.all(list(size, call));
const site = (index) => `http://site-${index}.test/`;
const cookiesOf = (size) => list(size, (index) => ({ key: 'id', value: 'a', domain: `site-${index}.test` }));
const FRESH = { headers: { 'cache-control': 'max-age=600' }, json: {} };
const QUOTA = { headers: { 'x-ratelimit-remaining': '100000', 'x-ratelimit-reset': '60' } };

async function inTurn(size, call) {
  for (let index = 0; index < size; index++) await call(index);
}

export async function count(items, expected) {
  let seen = 0;
  for await (const item of items) if (item) seen++;
  if (seen !== expected) throw new Error(`Saw ${seen} of ${expected}`);
}

/** A client whose every request gets `reply`, with no socket. */
const mocked = (reply, { features = [], ...options } = {}) =>
  new Rezo({ ...options, features: [...features, mock().any(/^/, reply)] });

/** Asks for `size` different things, twice each. */
const twice = (client, size, request) => inTurn(2 * size, (index) => client.request(request(index % size)));
const onSites = (client, size) => twice(client, size, (index) => ({ url: site(index) }));
const asUsers = (client, size) =>
  twice(client, size, (index) => ({ url: site(0), headers: { authorization: `Bearer token-${index}` } }));

const recording = (folder, baseURL) => new Rezo({ baseURL, features: [cassette(join(folder, 'a.har'))] });

function replaying(folder, size, request) {
  const response = { status: 200, content: { text: 'a' } };
  const entries = list(size, (index) => ({ request: { method: 'GET', ...request(index) }, response }));
  writeFileSync(join(folder, 'a.har'), JSON.stringify({ log: { entries } }));
  return recording(folder);
}

const recordingEvents = (form) => (size, url, folder) =>
  count(recording(folder, url).events(`/drip/${size}/${form}`, { reconnect: false }), size);
const token = (index) => `k7Qw2xV9pL4m${index}Z8rT`;

/** The file has a placeholder where each request has a value that the recording never saw. */
const replayingMasked =
  (name, pageOf = (index) => index) =>
  (size, _url, folder) => {
    const request = (index, value) => ({ url: `${site(0)}?page=${pageOf(index)}&${name}=${value}` });
    const client = replaying(folder, size, (index) => request(index, `REDACTED-${index + 1}`));
    return inTurn(size, (index) => client.request(request(index, token(index))));
  };

const savingCookies = (each) => (size, _url, folder) => {
  const client = mocked({ headers: { 'set-cookie': 'a=1' } }, { cookieFile: join(folder, 'cookies.json') });
  return each(size, (index) => client.get(site(index)));
};

export const STATEFUL = {
  'cache in memory': [200, (size) => onSites(mocked(FRESH, { cache: { maxEntries: size } }), size)],
  'cache in a store': [200, (size) => onSites(mocked(FRESH, { cache: { store: new Map() } }), size)],
  'cache, users': [100, (size) => asUsers(mocked(FRESH, { cache: true }), size)],
  'shared requests': [
    300,
    (size) => {
      const client = mocked({ ...FRESH, delay: 1 }, { cache: true });
      return together(size, () => client.get(site(0)));
    },
  ],
  queue: [
    300,
    (size) => {
      const client = mocked({}, { queue: { concurrency: 10, perHost: 1 } });
      return together(size, (index) => client.get(site(index >> 1)));
    },
  ],
  // Each key waits for its own limit and for the host's, and leaves a live rate and quota behind.
  'queue, keys': [
    1e3,
    (size) => {
      const perKey = { concurrency: 1, interval: 60_000, intervalCap: 2 };
      const queue = { key: (config) => config.headers.authorization, perKey, perHost: 10, adaptive: true };
      const client = new Rezo({ adapter: async (config) => ({ status: 200, ...QUOTA, config }), queue });
      const headersOf = (index) => ({ authorization: `Bearer token-${index >> 1}` });
      return together(2 * size, (index) => client.get(site(0), { headers: headersOf(index) }));
    },
  ],
  quota: [100, (size) => onSites(mocked(QUOTA, { queue: { adaptive: true } }), size)],
  breaker: [200, (size) => onSites(mocked({}, { features: [breaker()] }), size)],
  'retry budget': [200, (size) => onSites(mocked({}, { retry: { budget: { ratio: 0.2 } } }), size)],
  'proxy pool': [
    300,
    (size) => {
      const proxies = list(size, (index) => `http://proxy-${index}.test:3128`);
      return onSites(mocked({}, { proxyManager: { proxies, rotation: 'random' } }), size);
    },
  ],
  'jar, cookies': [200, (size) => onSites(mocked({ headers: { 'set-cookie': ['a=1', 'b=2'] } }), size)],
  'jar, users': [200, (size) => asUsers(mocked({ headers: { 'set-cookie': 'a=1' } }), size)],
  'Set-Cookie flood': [
    1000,
    (size) => mocked({ headers: { 'set-cookie': list(size, (index) => `c${index}=1`) } }).get(site(0)),
  ],
  'cookie file': [
    300,
    async (size, _url, folder) => {
      const cookieFile = join(folder, 'cookies.json');
      await new Rezo({ cookieFile }).setCookies(cookiesOf(size));
      await onSites(mocked({}, { cookieFile }), size);
    },
  ],
  'cookie file, new cookies together': [100, savingCookies(together)],
  'cookie file, new cookies in turn': [100, savingCookies(inTurn)],
  'bearer tokens': [
    100,
    (size) => {
      let user;
      const reply = ({ headers }) => ({ status: headers.authorization.includes('old') ? 401 : 200 });
      const client = mocked(reply, { bearer: { token: () => `old-${user}`, refresh: () => `new-${user}` } });
      return inTurn(size, (index) => ((user = index), client.get(site(0))));
    },
  ],
  digest: [
    100,
    (size) => {
      const challenge = {
        status: 401,
        headers: { 'www-authenticate': 'Digest realm="a", nonce="b", qop="auth"' },
      };
      const features = [digest({ username: 'ada', password: 'secret' })];
      return onSites(
        mocked(({ headers }) => (headers.authorization ? {} : challenge), { features }),
        size,
      );
    },
  ],
  'DNS cache': [
    50,
    (size, url) => {
      const client = new Rezo({ dnsCache: true, lookup: async () => ({ address: '127.0.0.1', family: 4 }) });
      return twice(client, size, (index) => ({
        url: `http://site-${index}.test:${new URL(url).port}/plain/1`,
      }));
    },
  ],
  'tls settings': [
    12,
    // The folder's name makes the settings new in each run, so that both sizes pay for their handshakes.
    (size, _url, folder, { url, ca }) =>
      inTurn(5 * size, (index) => rezo(`${url}/plain/1`, { tls: { ca: `${ca}${folder} ${index % size}` } })),
  ],
  'downloads of one name': [
    30,
    (size, url, folder) => inTurn(size, () => rezo.download(`${url}/plain/1`, `${folder}/`)),
  ],
  resume: [
    30,
    (size, url, folder) => {
      for (let index = 0; index < 20 * size; index++) writeFileSync(join(folder, `other-${index}`), '');
      return inTurn(size, (index) =>
        rezo.download(`${url}/plain/1`, join(folder, `${index}`), { resume: true }),
      );
    },
  ],
  paginate: [
    200,
    (size) => {
      const reply = ({ query }) => {
        const page = Number(query.get('page')) + 1;
        return { json: [page], headers: { link: page < size ? `<?page=${page}>; rel="next"` : undefined } };
      };
      return count(mocked(reply).paginate(site(0)), size);
    },
  ],
  'mock routes': [
    500,
    (size) => {
      const server = mock();
      for (let index = 0; index < size; index++) server.get(`/items/${index}/{part}`);
      const client = new Rezo({ baseURL: site(0), features: [server] });
      return inTurn(size, (index) => client.get(`/items/${index}/a`));
    },
  ],
  'mock RegExp routes': [
    200,
    (size) => {
      const server = mock();
      for (let index = 0; index < size; index++) server.get(new RegExp(`/items/${index}/\\w+$`));
      const client = new Rezo({ baseURL: site(0), features: [server] });
      return inTurn(size, (index) => client.get(`/items/${index}/a`));
    },
  ],
  'recording entries': [
    100,
    (size, url, folder) => {
      const client = recording(folder, url);
      return inTurn(size, (index) => client.get(`/plain/500?${index}`));
    },
  ],
  'recording events': [200, recordingEvents('utf8')],
  'recording gzip events': [200, recordingEvents('gzip')],
  'recording Latin-1 events': [200, recordingEvents('latin1')],
  'recording gzip events, not decoded': [
    100,
    async (size, url, folder) => {
      const options = { responseType: 'stream', decompress: false };
      await (await recording(folder, url).get(`/drip/${size}/gzip`, options)).data.toArray();
    },
  ],
  'recording one URL with new secrets': [
    50,
    (size, url, folder) => {
      const client = recording(folder, url);
      return inTurn(size, (index) => client.get(`/plain/500?access_token=${token(index)}`));
    },
  ],
  'recording new secrets': [
    200,
    (size, url, folder) => {
      const client = recording(folder, url);
      return inTurn(size, (index) => client.get(`/plain/5000?page=${index}&access_token=${token(index)}`));
    },
  ],
  'replaying entries': [
    200,
    (size, _url, folder) =>
      onSites(
        replaying(folder, size, (index) => ({ url: site(index) })),
        size,
      ),
  ],
  'replaying one URL': [
    200,
    (size, _url, folder) =>
      twice(
        replaying(folder, size, () => ({ url: site(0) })),
        size,
        () => ({ url: site(0) }),
      ),
  ],
  'replaying by a header': [
    200,
    (size, _url, folder) => {
      const entry = (index) => ({ url: site(0), headers: [{ name: 'x-page', value: `${index}` }] });
      const request = (index) => ({ url: site(0), headers: { 'x-page': `${index}` } });
      return twice(replaying(folder, size, entry), size, request);
    },
  ],
  'replaying by a secret header': [
    200,
    (size, _url, folder) => {
      const value = (index) => `Bearer ${token(index)}`;
      const entry = (index) => ({ url: site(0), headers: [{ name: 'authorization', value: value(index) }] });
      const request = (index) => ({ url: site(0), headers: { authorization: value(index) } });
      return twice(replaying(folder, size, entry), size, request);
    },
  ],
  'replaying by a secret param': [
    200,
    (size, _url, folder) => {
      const request = (index) => ({ url: `${site(0)}?access_token=${token(index)}` });
      return twice(replaying(folder, size, request), size, request);
    },
  ],
  'replaying with dummy secrets': [200, replayingMasked('access_token')],
  'replaying signed requests': [200, replayingMasked('signature')],
  'replaying one signed URL': [200, replayingMasked('signature', () => 0)],
  'replaying by a signed header': [
    200,
    (size, _url, folder) => {
      const headers = (index) => [{ name: 'x-signature', value: `REDACTED-${index + 1}` }];
      const client = replaying(folder, size, (index) => ({ url: site(0), headers: headers(index) }));
      return inTurn(size, (index) => client.get(site(0), { headers: { 'x-signature': token(index) } }));
    },
  ],
  crawler: [
    100,
    (size) => {
      const reply = ({ url }) => {
        const page = Number(new URL(url).pathname.slice(1));
        const links = [1, 2, 3].map((step) => `<a href="/${(2 * page + step) % size}">a</a>`);
        return Number.isNaN(page)
          ? { status: 404 }
          : { body: links.join(''), headers: { 'content-type': 'text/html' } };
      };
      return count(crawl(`${site(0)}0`, { client: mocked(reply) }), size);
    },
  ],
  'masking an error': [
    2000,
    async (size) => {
      const json = list(size, (index) => ({ id: index, token: `a1b2c3d4e5f6-${index}` }));
      const error = await mocked({ status: 500, json })
        .post(site(0), json)
        .catch((failure) => failure);
      return inspect(error) + JSON.stringify(error);
    },
  ],
};
