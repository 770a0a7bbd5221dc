import { equal, has, rejects } from '../assert';
import { chunks, topic } from '../case';

export const { cases, add } = topic();

for (const [status, sent, method] of [
  [301, 'post', 'GET'],
  [302, 'post', 'GET'],
  [302, 'put', 'PUT'],
  [303, 'put', 'GET'],
  [307, 'post', 'POST'],
  [308, 'post', 'POST'],
]) {
  add(`${status} turns ${sent} into ${method}`, async ({ client, at }) => {
    const response = await client[sent](at('redirect', { status, to: 'echo' }), [1]);
    const [body, type] = method === 'GET' ? [''] : ['[1]', 'application/json'];
    has(response, {
      finalUrl: at('echo'),
      'data.method': method,
      'data.body': body,
      'data.headers.content-type': type,
    });
  });
}

add('encodes raw UTF-8 in Location once', async ({ client, at }) => {
  has(await client(at('redirect', { to: 'echo/é' })), { 'data.url': /\/%C3%A9$/ });
});

const addManual = (name, run, ...needs) => add(name, run, 'manualRedirects', ...needs);

addManual(
  'replays a stream',
  async ({ client, at }) => {
    has(await client.post(at('redirect', { status: 307, to: 'echo' }), chunks('a', 'b')), {
      'data.body': 'ab',
    });
  },
  'streamUpload',
);

addManual('keeps credentials to their origin', async ({ client, at, otherOrigin }) => {
  const options = {
    headers: { Authorization: 'a', Cookie: 'c=1', Key: 'k', Other: 'o' },
    sensitiveHeaders: ['KEY'],
  };
  const via = async (to) => (await client(at('redirect', { to }), options)).data.headers;
  has(await via('echo'), { authorization: 'a', cookie: 'c=1', key: 'k' });
  has(await via(at('echo', {}, otherOrigin)), {
    authorization: undefined,
    cookie: undefined,
    key: undefined,
    other: 'o',
  });
});

addManual('stops at maxRedirects', async ({ client, at, received }) => {
  await rejects(client(at('redirect'), { maxRedirects: 2 }), { code: 'ERR_FR_TOO_MANY_REDIRECTS' });
  has(await received(), { length: 3 });
  for (const options of [{ maxRedirects: 0 }, { followRedirects: false }])
    await rejects(client(at('redirect'), options), { 'response.status': 302 });
});

addManual('rejects a Location that cannot be followed', async ({ client, at }) => {
  for (const to of ['data:,a', 'http://['])
    await rejects(client(at('redirect', { to })), { code: 'ERR_FR_REDIRECTION_FAILURE' });
});

addManual('beforeRedirect can change, steer, stop or fail the next hop', async ({ client, at }) => {
  const url = at('redirect', { to: 'echo' });
  const call = (beforeRedirect) => client(url, { beforeRedirect });
  const changed = await call((next, { statusCode }, previous) => {
    has(next, { status: 302, sameDomain: true, 'url.href': at('echo') });
    equal([statusCode, previous.url], [302, url]);
    next.headers.added = '1';
  });
  has(changed, {
    'data.headers.added': '1',
    'redirects.length': 1,
    'redirects.0.url': url,
    'redirects.0.status': 302,
  });
  has(await call(() => ({ redirect: true, url: 'echo?b', method: 'put' })), {
    'data.method': 'PUT',
    finalUrl: /\?b$/,
  });
  for (const decision of [false, { redirect: false }])
    await rejects(
      call(() => decision),
      { 'response.status': 302 },
    );
  await rejects(
    call(() => {
      throw new Error('no');
    }),
    { code: 'ERR_FR_REDIRECTION_FAILURE', message: 'Redirected request failed: no' },
  );
});

addManual(
  'reuses connections across hops',
  async ({ client, at, received }) => {
    await rejects(client(at('redirect')), { code: 'ERR_FR_TOO_MANY_REDIRECTS' });
    const ports = (await received()).map(({ port }) => port);
    equal([ports.length, new Set(ports).size < 11], [22, true]);
  },
  'reuse',
);

addManual(
  'the next hop sees the cookies that a redirect sets and expires',
  async ({ client, at }) => {
    const session = client.create({ jar: true });
    await session(at('reply', { 'h-set-cookie': 'old=1' }));
    const url = at('redirect', [
      ['to', 'echo'],
      ['h-set-cookie', 'old=; Max-Age=0'],
      ['h-set-cookie', 'new=2'],
    ]);
    has(await session(url), { 'data.headers.cookie': 'new=2' });
  },
  'jar',
);

addManual('a timeout spans the hops', async ({ client, at }) => {
  await rejects(client(at('redirect', { to: 'stall' }), { timeout: 100 }), { code: 'ECONNABORTED' });
});

addManual(
  'auth stays behind when beforeRedirect steers to another origin',
  async ({ client, at, otherOrigin }) => {
    const url = at('echo', {}, otherOrigin);
    const options = {
      auth: { username: 'a', password: 'b' },
      beforeRedirect: () => ({ redirect: true, url }),
    };
    has(await client(at('redirect', { to: 'echo' }), options), {
      finalUrl: url,
      'data.headers.authorization': undefined,
    });
  },
);

addManual('credentials in Location are neither sent nor shown', async ({ client, at }) => {
  const to = at('echo').replace('//', '//a:b@');
  has(await client(at('redirect', { to })), {
    'data.headers.authorization': undefined,
    finalUrl: at('echo'),
  });
});

addManual('a redirect steered to HEAD has no body to limit', async ({ client, at }) => {
  const url = at('redirect', { to: 'reply?text=abc&h-content-length=3' });
  has(
    await client(url, { maxContentLength: 1, beforeRedirect: () => ({ redirect: true, method: 'head' }) }),
    { data: '' },
  );
});
