import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../support/adapters';
import { serve } from '../support/server';

const redirectOrEcho = (request, response) => {
  const location = new URL(request.url, 'http://any').searchParams.get('to');
  if (location) response.writeHead(302, { location }).end();
  else response.end(JSON.stringify(request.headers));
};

describe.for(adapters)('on %s', (adapter) => {
  const client = rezo.create({ adapter, lookup: async () => '127.0.0.1', rejectUnauthorized: false });

  test.for([
    ['a.site.test', ['authorization', 'x-always', 'x-site']],
    ['b.site.test', ['authorization', 'x-always', 'x-site']],
    ['other.test', ['x-always']],
  ])('redirectHeaders decides what follows from a.site.test to %s', async ([host, expected]) => {
    const { port } = await serve(redirectOrEcho);
    const headers = {
      Authorization: '1',
      'X-Always': '1',
      'X-Site': '1',
      'X-Never': '1',
      'Proxy-Authorization': '1',
    };
    const { data } = await client.get(`http://a.site.test:${port}/?to=http://${host}:${port}/`, {
      headers,
      sensitiveHeaders: ['x-always'],
      redirectHeaders: {
        authorization: 'same-site',
        'x-always': 'always',
        'X-Site': 'same-site',
        'X-Never': 'never',
        'Proxy-Authorization': 'always',
      },
    });
    expect(
      Object.keys(data)
        .filter((name) => data[name] === '1')
        .sort(),
    ).toEqual(expected);
  });

  test('redirectReferer sends the previous URL without credentials, and never from https to http', async () => {
    const [plain, secure] = await Promise.all([serve(redirectOrEcho), serve(redirectOrEcho, { tls: true })]);
    const referer = async (url, options) => (await client.get(url, options)).data.referer;
    const from = `${plain.url}/start?to=/end`;
    expect(await referer(from, {})).toBeUndefined();
    expect(await referer(`${from.replace('//', '//ada:pw@')}#part`, { redirectReferer: true })).toBe(from);
    expect(
      await referer(`${secure.url}/?to=${plain.url}`, {
        redirectReferer: true,
        headers: { Referer: secure.url },
      }),
    ).toBeUndefined();
  });
});
