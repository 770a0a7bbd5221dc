// What each call does. It follows from the seed and the call's number, so the servers can work it out too.

/** Ways of sending. `origin` names the servers that speak the protocol. To cover another, add a row. */
export const ADAPTERS = {
  http: { origin: 'http1', config: { adapter: 'http' } },
  fetch: { origin: 'http1', config: { adapter: 'fetch' } },
  undici: { origin: 'http1', config: { adapter: 'undici' } },
  http2: { origin: 'http2', config: { adapter: 'http2' } },
  tls: { origin: 'https', config: { adapter: 'http' } },
  'undici over tls': { origin: 'https', config: { adapter: 'undici', dnsCache: true } },
};

/** Resources that many calls ask for at once, so that they meet in the cache. */
export const SHARED_RESOURCES = 6;

/** The body of an error status, which is sent in Latin-1. */
export const REFUSAL = 'refusé, café fermé';

/** The body of a 500. */
export const XML_REFUSAL = `<Error><Message>${REFUSAL}</Message></Error>`;

/** Choices that depend on the given integers alone. */
export function dice(...keys) {
  let state = 0;
  const next = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
  for (const key of keys) state = (next() * 2 ** 32) ^ key;
  const integer = (min, max) => min + Math.floor(next() * (max - min + 1));
  return { integer, chance: (share) => next() < share, pick: (items) => items[integer(0, items.length - 1)] };
}

/** JSON lines that no other resource has, with characters that a chunk boundary can split. */
export function content(name, lines) {
  let text = '';
  for (let line = 0; line < lines; line++)
    text += `{"name":"${name}","line":${line},"text":"${'é日本語 '.repeat(line % 40)}"}\n`;
  return text;
}

/** Pages are numbered from 0, and only `paginate` asks for more than one. */
export function pageOf({ name, lines }, page) {
  return content(page ? `${name}page${page}` : name, lines);
}

/** Several users share the clients. Their credentials are marked, so that one can be recognised anywhere. */
export const USERS = ['ada', 'bob', 'cyd'];
export const SECRET_MARK = 'Secret7Qx2';

/** Each user is given other content, and no Vary header says so. */
export function sharedResource(number, user = '') {
  return { name: `shared${number}${user}`, lines: 1 + number * 9 };
}

export function caseOf(seed, id) {
  const { integer, chance, pick } = dice(seed, id);
  const lines = () => (chance(0.02) ? integer(200, 600) : pick([1, 1, 2, 5, 20]));
  const call = chance(0.06)
    ? 'download'
    : pick([...Array(6).fill('request'), 'stream', 'jsonLines', 'upload', 'events', 'paginate', 'fetch']);
  const methods = {
    request: ['get', 'get', 'get', 'post', 'post', 'put', 'delete', 'head'],
    upload: ['post', 'put'],
    fetch: ['get', 'get', 'post', 'put', 'delete', 'head'],
  };
  const method = pick(methods[call] ?? ['get', 'get', 'get', 'post']);
  const cache = chance(0.3);
  const isArchive = call === 'download' && chance(0.2);
  const mayShare = cache && method === 'get' && call !== 'events' && call !== 'paginate' && !isArchive;
  const shared = mayShare && chance(0.6) ? integer(0, SHARED_RESOURCES - 1) : undefined;
  const user = chance(0.6) ? pick(USERS) : undefined;
  const short = integer(40, 250);
  // A timer that is left behind shows only if it is a long one.
  const long = 600_000;
  const ending = [
    { timeout: short },
    { timeouts: { total: short * 2 } },
    { timeouts: { connect: long, response: short, idle: short } },
    { timeout: short, timeouts: { total: long } },
  ];
  const endsStalls = shared !== undefined || chance(0.6);
  const sendsBody = method === 'post' || method === 'put';
  // Each page sends the body again.
  const streams = call === 'paginate' ? [] : ['stream', 'slow stream', 'web stream', 'failing stream'];
  return {
    id,
    adapter: pick(Object.keys(ADAPTERS)),
    call,
    method,
    shared,
    user,
    hasKey: user !== undefined && chance(0.5),
    isArchive,
    pages: call === 'paginate' ? integer(1, 3) : 1,
    resource: shared === undefined ? { name: `down${id}`, lines: lines() } : sharedResource(shared, user),
    body: sendsBody ? pick(['text', 'bytes', 'blob', ...streams]) : undefined,
    bodyLines: lines(),
    responseType: call === 'request' ? pick([undefined, 'text', 'arraybuffer', 'stream']) : undefined,
    endsStalls,
    timing: pick(endsStalls ? ending : [{}, { timeout: long }, { timeouts: { total: long } }]),
    retry: chance(0.4) ? pick(['idempotent', 'idempotent', 'any method']) : undefined,
    wait: chance(0.3),
    jar: chance(0.3),
    cookieHeader: chance(0.3),
    unwraps: chance(0.25),
    queue: chance(0.25),
    cache,
    proxies: chance(0.12),
    bearer: chance(0.2),
    hooks: chance(0.25) ? pick(['plain', 'slow', 'slow', 'throwing', 'lengthening']) : undefined,
    progress: chance(0.2),
    abort: chance(0.25) ? pick(['signal', 'signal', 'shared signal', 'token', 'before', 'leave']) : undefined,
    abortAfter: pick([0, 1, integer(0, 20), integer(0, 100)]),
    lastingSignal: chance(0.3),
    feature: chance(0.4)
      ? pick(['guard', 'breaker', 'idempotency', 'digest', 'oauth2', 'awsSigV4'])
      : undefined,
    budget: chance(0.3),
    adaptive: chance(0.3),
    localAddress: chance(0.1),
    closeWithin: chance(0.1) ? pick([0, integer(0, 50), 1000]) : undefined,
    isRecorded: chance(0.04),
  };
}
