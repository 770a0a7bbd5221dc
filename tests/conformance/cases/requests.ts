import { equal, has, rejects } from '../assert';
import { topic } from '../case';

export const { cases, add } = topic();

for (const verb of ['get', 'delete', 'head', 'options', 'post', 'put', 'patch', 'query']) {
  add(`sends ${verb}`, async ({ client, at, received }) => {
    await client[verb](at('echo'));
    has(await received(), { length: 1, '0.method': verb.toUpperCase(), '0.body': '' });
  });
}

for (const verb of ['post', 'put', 'patch']) {
  for (const [kind, body] of [
    ['Json', /^{"a":1}$/],
    ['Form', /name="a"\r\n\r\n1/],
    ['Multipart', /name="a"\r\n\r\n1/],
  ]) {
    add(`sends ${verb}${kind}`, async ({ client, at }) => {
      has((await client[verb + kind](at('echo'), { a: 1 })).data, { method: verb.toUpperCase(), body });
    });
  }
}

add('merges headers, and leaves out suppressed ones', async ({ client, at }) => {
  const child = client.create({ headers: { common: { a: '1', b: '1', c: '1' }, get: { b: '2' } } });
  const { data } = await child.get(at('echo'), { headers: { C: null, d: 4 } });
  has(data.headers, { a: '1', b: '2', c: undefined, d: '4', accept: 'application/json, text/plain, */*' });
  has((await child.get(at('echo'), { headers: new Headers({ b: '3' }) })).data.headers, { a: '1', b: '3' });
});

add('appends params to the query', async ({ client, at }) => {
  const { data } = await client.get(at('echo', { x: 1 }), { params: { a: [1], b: 'é :', c: null } });
  equal(data.url.split('?')[1], 'x=1&a%5B%5D=1&b=%C3%A9+:');
});

add('takes credentials from auth, or else from the URL', async ({ client, at }) => {
  const url = at('echo').replace('//', '//u%40:p%@');
  equal((await client.get(url)).data.headers.authorization, `Basic ${btoa('u@:p%')}`);
  const { data } = await client.get(url, {
    auth: { username: 'a', password: 'b' },
    headers: { Authorization: 'x' },
  });
  equal(data.headers.authorization, `Basic ${btoa('a:b')}`);
});

add('refuses an unknown protocol and a mistyped option', async ({ client, at, received }) => {
  await rejects(client.get(at('echo').replace(/^\w+/, 'gopher')), {
    message: 'Unsupported protocol gopher:',
  });
  await rejects(client.get(at('echo'), { timeouts: 'soon' }), {
    code: 'ERR_BAD_OPTION_VALUE',
    message: /timeouts/,
  });
  equal(await received(), []);
});

add('executeRequest honours the adapter contract by itself', async ({ executeRequest, config, at }) => {
  const call = (extra) => executeRequest({ ...config, ...extra });
  const response = await call({ url: at('echo'), method: 'put', data: 'hi', headers: { a: '1' } });
  has(JSON.parse(response.data), { method: 'PUT', body: 'hi', 'headers.a': '1' });
  await rejects(call({ url: at('reply', { status: 404 }), validateStatus: () => false }), {
    'response.status': 404,
  });
  await rejects(call({ url: at('stall'), timeouts: { total: 30 } }), { code: 'ECONNABORTED' });
  await rejects(call({ url: at('echo'), signal: AbortSignal.abort() }), { code: 'ERR_CANCELED' });
});
