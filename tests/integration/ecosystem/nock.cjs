const assert = require('node:assert/strict');

module.exports = async ({ axios, loadDefault, serve }) => {
  const server = await serve(() => ({ json: 'real' }));
  // The connection that this leaves open must not carry later requests past the mocks.
  assert.equal((await axios.get(server.url)).data, 'real');

  const nock = await loadDefault('nock');
  nock.disableNetConnect();
  const secure = server.url.replace('http:', 'https:');
  const scope = nock(secure, { reqheaders: { 'x-key': 'k' } })
    .post('/users', { name: 'Ada' })
    .query({ notify: 'true' })
    .reply(303, '', { location: '/users/1' })
    .get('/users/1')
    .reply(200, { id: 1 })
    .post('/files', /filename="a.txt"[^]*contents/)
    .reply(201)
    .get('/missing')
    .reply(404, { reason: 'gone' })
    .get('/reset')
    .replyWithError(Object.assign(new Error('reset'), { code: 'ECONNRESET' }))
    .get('/slow')
    .delay(1000)
    .reply(200);
  const client = axios.create({ baseURL: secure, headers: { 'x-key': 'k' } });

  const created = await client.post('/users', { name: 'Ada' }, { params: { notify: true } });
  assert.deepEqual(created.data, { id: 1 });
  const form = new FormData();
  form.append('file', new Blob(['contents']), 'a.txt');
  assert.equal((await client.post('/files', form)).status, 201);
  await assert.rejects(client.get('/missing'), ({ response }) => response.data.reason === 'gone');
  await assert.rejects(client.get('/reset'), { code: 'ECONNRESET', isAxiosError: true });
  await assert.rejects(client.get('/slow', { timeout: 200 }), { code: 'ECONNABORTED' });
  scope.done();

  await assert.rejects(axios.get(server.url), { code: 'ENETUNREACH' });
  assert.equal(server.requests.length, 1);
  nock.abortPendingRequests();
  nock.cleanAll();
  nock.enableNetConnect();
  assert.equal((await axios.get(server.url)).data, 'real');
};
