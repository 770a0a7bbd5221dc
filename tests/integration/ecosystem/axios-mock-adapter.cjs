const assert = require('node:assert/strict');

module.exports = async ({ axios, loadDefault, serve }) => {
  const MockAdapter = await loadDefault('axios-mock-adapter');
  const server = await serve(({ text }) => ({ json: { received: text } }));
  const client = axios.create({ baseURL: server.url });
  const mock = new MockAdapter(client);
  const headers = { Accept: 'application/json, text/plain, */*', 'Content-Type': 'application/json' };
  mock.onGet('/users', { params: { name: 'Ada' } }).reply(200, [{ id: 1 }], { 'x-total': '1' });
  mock.onPost('/users', { name: 'Bo' }, { headers }).reply(201, { id: 2 });
  mock.onGet('/offline').networkError();
  mock.onGet('/slow').timeout();
  mock.onPost('/real').passThrough();

  const found = await client.get('/users', { params: { name: 'Ada' } });
  assert.deepEqual([found.data, found.headers.get('X-Total')], [[{ id: 1 }], '1']);
  assert.equal((await client.post('/users', { name: 'Bo' })).status, 201);
  assert.equal(mock.history.post[0].data, '{"name":"Bo"}');
  await assert.rejects(client.get('/offline'), { message: 'Network Error', isAxiosError: true });
  await assert.rejects(client.get('/slow'), { code: 'ECONNABORTED' });
  await assert.rejects(client.get('/unknown'), ({ response }) => response.status === 404);
  assert.equal(server.requests.length, 0);

  assert.deepEqual((await client.post('/real', { a: 1 })).data, { received: '{"a":1}' });
  mock.restore();
  assert.deepEqual((await client.get('/offline')).data, { received: '' });

  new MockAdapter(axios).onGet(server.url).reply(200, 'mocked');
  assert.equal((await axios.get(server.url)).data, 'mocked');
};
