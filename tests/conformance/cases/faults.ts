import { equal, has, ok, rejects } from '../assert';
import { chunks, topic, until } from '../case';

// The faults that a browser can meet too, and that no other topic has. `tests/faults/` goes deeper on Node.

export const { cases, add } = topic();

add('a hundred requests leave no listener on the signal that they share', async ({ client, at }) => {
  const listeners = new Set();
  let most = 0;
  const signal = {
    aborted: false,
    addEventListener: (_, listener) => (most = Math.max(most, listeners.add(listener).size)),
    removeEventListener: (_, listener) => listeners.delete(listener),
  };
  await Promise.all(Array.from({ length: 100 }, (_, index) => client(at('reply', { index }), { signal })));
  equal([most, listeners.size], [1, 0]);
});

add('a failing source sends no whole request', async ({ client, at, received }) => {
  async function* failing() {
    yield* chunks('a');
    throw new Error('disk failed');
  }
  await rejects(client.post(at('echo'), failing()), { 'cause.message': 'disk failed' });
  await until(async () => (await received()).every(({ closed }) => closed));
});

add('a web stream that was already read is refused', async ({ client, at }) => {
  const used = new Blob(['abc']).stream();
  await used.pipeTo(new WritableStream());
  await rejects(client.post(at('echo'), used), { code: 'ERR_BAD_REQUEST', message: /already been read/ });
});

add('a stream past 16 MiB is not retried', async ({ client, at }) => {
  const large = new Blob([new Uint8Array(17 * 2 ** 20)]).stream();
  await rejects(client.put(at('reply', { status: 503 }), large, { retry: { limit: 1, delay: 1 } }), {
    code: 'ERR_BODY_NOT_REPLAYABLE',
    'response.status': 503,
  });
});

add('JSON with keys such as constructor is sent whole', async ({ client, at }) => {
  const json = '{"constructor":{"prototype":{"a":1}},"__proto__":{"polluted":1}}';
  has(await client.post(at('echo'), JSON.parse(json)), { 'data.body': json });
  equal({}.polluted, undefined);
});

add('a Headers object is merged over the defaults', async ({ rezo, config, at }) => {
  const client = rezo.create({ ...config, headers: { 'X-Kept': '1', 'X-Changed': '1' } });
  const response = await client(at('echo'), { headers: new Headers({ 'x-changed': '2' }) });
  has(response, { 'data.headers.x-kept': '1', 'data.headers.x-changed': '2' });
});

add('multipart names add no header', async ({ client, at }) => {
  const form = new FormData();
  form.append('a"\r\nX-Extra: 1', new Blob(['hi']), 'b"\r\nX-Extra: 2');
  has(await client.post(at('echo'), form), {
    'data.body': /name="a%22%0D%0AX-Extra: 1"; filename="b%22%0D%0AX-Extra: 2"/,
  });
});

add('a stray % in URL credentials passes through', async ({ client, at }) => {
  has(await client(at('echo').replace('//', '//a%2540:100%@')), {
    'data.headers.authorization': `Basic ${btoa('a%40:100%')}`,
  });
});

add('an endless redirect chain, or a Location that cannot be followed, rejects', async ({ client, at }) => {
  for (const query of [{}, { to: 'http://[' }, { to: 'data:,a' }])
    await rejects(client(at('redirect', query)), { isAxiosError: true });
});

add('a serialised error has no credential', async ({ client, at }) => {
  const options = { headers: { Authorization: 'Bearer s3cret' } };
  const error = await rejects(client(at('reply', { status: 500, token: 's3cret' }), options), {
    status: 500,
  });
  for (const text of [JSON.stringify(error), JSON.stringify({ ...error })])
    ok(!text.includes('s3cret'), `${text} has no credential`);
  has(error, { 'config.headers.Authorization': 'Bearer s3cret' });
});

add('the awaiting function is in the stack, after a retry', async ({ client, at }) => {
  // A key, because a minifier renames functions.
  const { loadInvoices } = {
    async loadInvoices() {
      await client(at('reply', { status: 503 }), { retry: { limit: 1, delay: 1 } });
    },
  };
  await rejects(loadInvoices(), { stack: /loadInvoices/ });
});

add('params nested past 100 are refused', async ({ client, at }) => {
  const params = Array.from({ length: 120 }).reduce((a) => ({ a }), 1);
  await rejects(client(at('echo'), { params }), { suggestion: /maxDepth/ });
});
