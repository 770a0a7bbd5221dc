const assert = require('node:assert/strict');

module.exports = async ({ axios, load, serve }) => {
  const { default: axiosRetry, retryAfter } = await load('axios-retry');
  const client = axios.create();
  const delays = [];
  axiosRetry(client, {
    retries: 2,
    retryDelay(count, error) {
      delays.push(retryAfter(error));
      return count;
    },
  });

  const flaky = await serve((_request, count) =>
    count < 3 ? { status: 503, headers: { 'retry-after': '7' } } : { json: { saved: true } },
  );
  const response = await client.put(flaky.url, { name: 'Zoë' }, { params: { page: 1 } });
  assert.deepEqual(response.data, { saved: true });
  assert.equal(response.config['axios-retry'].retryCount, 2);
  assert.deepEqual(delays, [7000, 7000]);
  assert.deepEqual(
    flaky.requests.map(({ url, text }) => url + text),
    Array(3).fill('/?page=1{"name":"Zoë"}'),
  );

  const broken = await serve(() => ({ status: 500 }));
  await assert.rejects(client.get(broken.url), { status: 500 });
  assert.equal(broken.requests.length, 3);
  await assert.rejects(client.post(broken.url), { status: 500 });
  assert.equal(broken.requests.length, 4, 'a POST is not repeated');

  const resetting = await serve((_request, count) => (count === 1 ? 'reset' : { json: 'back' }));
  assert.equal((await client.get(resetting.url)).data, 'back');

  const silent = await serve(() => 'hang');
  const error = await client.get(silent.url, { timeout: 50 }).catch((error) => error);
  assert.equal(error.code, 'ECONNABORTED');
  assert.equal(error.config['axios-retry'].retryCount, 0);

  const pending = await serve((_request, count) => ({ json: { ready: count > 1 } }));
  const polled = await client.get(pending.url, {
    'axios-retry': { validateResponse: ({ data }) => data.ready, retryCondition: () => true },
  });
  assert.deepEqual(polled.data, { ready: true });
};
