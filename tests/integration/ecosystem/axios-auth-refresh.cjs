const assert = require('node:assert/strict');

module.exports = async ({ axios, load, serve }) => {
  const { createAuthRefresh } = await load('axios-auth-refresh');
  const server = await serve(({ url, headers, text }) => {
    if (url === '/token') return { json: { token: 'new' } };
    return headers.authorization === 'Bearer new' ? { json: { received: text } } : { status: 401 };
  });
  const client = axios.create({ baseURL: server.url });
  let token = 'old';
  client.interceptors.request.use((config) => {
    config.headers.Authorization = `Bearer ${token}`;
    return config;
  });
  createAuthRefresh(client, async () => {
    ({ token } = (await axios.post(`${server.url}/token`)).data);
  });

  await assert.rejects(client.get('/notes', { skipAuthRefresh: true }), { status: 401 });
  assert.deepEqual((await client.post('/notes', { text: 'hi' })).data, { received: '{"text":"hi"}' });
  assert.deepEqual(
    server.requests.map(({ url }) => url),
    ['/notes', '/notes', '/token', '/notes'],
  );

  const refused = axios.create({ baseURL: server.url });
  createAuthRefresh(refused, () => Promise.reject(new Error('Signed out')));
  await assert.rejects(refused.get('/notes'), { message: 'Signed out' });
};
