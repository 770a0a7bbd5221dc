const assert = require('node:assert/strict');

module.exports = async ({ axios, load, serve }) => {
  const { http, HttpResponse, passthrough } = await load('msw');
  const { setupServer } = await load('msw/node');
  const { url, requests } = await serve(() => ({ json: 'real' }));
  const mocks = setupServer(
    http.get(`${url}/old`, () => HttpResponse.redirect(`${url}/users/7`)),
    http.get(`${url}/users/:id`, ({ params }) => HttpResponse.json({ id: params.id })),
    http.post(`${url}/files`, async ({ request }) =>
      HttpResponse.text(await (await request.formData()).get('file').text()),
    ),
    http.get(`${url}/forbidden`, () => HttpResponse.json({ reason: 'no' }, { status: 403 })),
    http.get(`${url}/offline`, () => HttpResponse.error()),
    http.get(`${url}/real`, () => passthrough()),
  );
  mocks.listen({ onUnhandledRequest: 'error' });

  const form = new FormData();
  form.append('file', new Blob(['contents']), 'a.txt');
  assert.equal((await axios.post(`${url}/files`, form)).data, 'contents');

  for (const adapter of ['http', 'fetch']) {
    const client = axios.create({ baseURL: url, adapter });
    assert.deepEqual((await client.get('/old')).data, { id: '7' });
    await assert.rejects(client.get('/forbidden'), ({ response }) => response.data.reason === 'no');
    await assert.rejects(client.get('/offline'), (error) => error.isAxiosError && !error.response);
    assert.equal((await client.get('/real')).data, 'real');
  }
  assert.deepEqual(
    requests.map((request) => request.url),
    ['/real', '/real'],
  );

  mocks.close();
  assert.equal((await axios.get(`${url}/users/7`)).data, 'real');
};
