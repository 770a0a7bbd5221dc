const assert = require('node:assert/strict');

module.exports = async ({ axios, load, serve }) => {
  const { setupCache } = await load('axios-cache-interceptor');
  const client = setupCache(axios.create());

  const fresh = await serve((_request, count) => ({
    headers: { 'cache-control': 'max-age=600' },
    json: { count },
  }));
  const together = await Promise.all([client.get(fresh.url), client.get(fresh.url)]);
  assert.deepEqual(
    together.map(({ cached }) => cached),
    [false, true],
  );
  const hit = await client.get(fresh.url);
  assert.deepEqual([hit.cached, hit.data, fresh.requests.length], [true, { count: 1 }, 1]);
  assert.deepEqual((await client.get(fresh.url, { cache: false })).data, { count: 2 });
  assert.deepEqual((await client.get(fresh.url, { cache: { override: true } })).data, { count: 3 });
  await client.storage.remove(hit.id);
  assert.deepEqual((await client.get(fresh.url)).data, { count: 4 });

  const tagged = await serve(({ headers }) =>
    headers['if-none-match'] === '"v1"'
      ? { status: 304 }
      : { headers: { etag: '"v1"' }, json: { version: 1 } },
  );
  await client.get(tagged.url, { cache: { ttl: 1 } });
  await new Promise((resolve) => setTimeout(resolve, 20));
  assert.deepEqual((await client.get(tagged.url)).data, { version: 1 });
  assert.equal(tagged.requests[1].headers['if-none-match'], '"v1"');

  // A failure that the plugin cannot recognise would leave the next identical request waiting.
  const failing = await serve((_request, count) => ['reset', { status: 500 }, { json: 'well' }][count - 1]);
  await assert.rejects(client.get(failing.url), { code: 'ECONNRESET' });
  await assert.rejects(client.get(failing.url), { status: 500 });
  assert.equal((await client.get(failing.url)).data, 'well');

  // An instance made from a cached one inherits the plugin's `defaults.cache`, and must not act on it.
  const child = client.create();
  await child.get(fresh.url);
  assert.deepEqual((await child.get(fresh.url)).data, { count: 6 });
};
