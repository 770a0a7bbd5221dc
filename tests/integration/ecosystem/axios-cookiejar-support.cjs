const assert = require('node:assert/strict');

module.exports = async ({ axios, load, serve }) => {
  const { wrapper } = await load('axios-cookiejar-support');
  const { CookieJar } = await load('tough-cookie');
  const server = await serve(({ url, headers }) =>
    url === '/login'
      ? { status: 302, headers: { location: '/home', 'set-cookie': 'session=abc; HttpOnly' } }
      : { json: { cookie: headers.cookie ?? null } },
  );
  const jar = new CookieJar();
  const client = wrapper(axios.create({ baseURL: server.url, jar }));

  const response = await client.post('/login', { user: 'ada' });
  assert.deepEqual(response.data, { cookie: 'session=abc' });
  assert.equal(response.config.jar, jar);
  assert.equal(await jar.getCookieString(server.url), 'session=abc');

  await jar.setCookie('theme=dark', server.url);
  assert.deepEqual((await client.get('/')).data, { cookie: 'session=abc; theme=dark' });
  assert.deepEqual((await client.get('/', { jar: new CookieJar() })).data, { cookie: null });
  assert.deepEqual((await client.request(response.config)).data, { cookie: 'session=abc; theme=dark' });

  wrapper(axios);
  const created = axios.create({ jar: new CookieJar() });
  assert.deepEqual((await created.get(`${server.url}/login`)).data, { cookie: 'session=abc' });
  assert.deepEqual((await axios.get(server.url)).data, { cookie: null });
};
