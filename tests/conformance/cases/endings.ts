import { equal, has, rejects } from '../assert';
import { readText, topic, until } from '../case';

export const { cases, add } = topic();

const TIMEOUTS = {
  'timeout before the headers': ['stall', {}, { timeout: 150 }, 'response'],
  'timeout in the body': ['stall', { text: 'a' }, { timeout: 400 }, 'body'],
  'timeouts.response': ['stall', {}, { timeouts: { response: 50 } }, 'response'],
  'timeouts.idle': ['stall', { text: 'a' }, { timeouts: { idle: 50 } }, 'body'],
  'timeouts.total': ['drip', { count: 5000, every: 10 }, { timeouts: { total: 150 } }, 'total'],
};
for (const [name, [route, query, options, phase]] of Object.entries(TIMEOUTS)) {
  add(`${name} ends the exchange`, async ({ client, at, received }) => {
    await rejects(client(at(route, query), options), {
      code: 'ECONNABORTED',
      message: /^timeout of \d+ms exceeded$/,
      isTimeout: true,
      phase,
    });
    await until(async () => (await received()).every(({ closed }) => closed));
  });
}

add('a dripping body outlasts timeout', async ({ client, at }) => {
  has(await client(at('drip', { count: 30, every: 20 }), { timeout: 500 }), { 'data.length': 30 });
});

add('the timeout error can be reworded', async ({ client, at }) => {
  const options = { timeout: 20, timeoutErrorMessage: 'late', transitional: { clarifyTimeoutError: true } };
  await rejects(client(at('stall'), options), { code: 'ETIMEDOUT', message: 'late' });
});

for (const [when, query] of [
  ['before the headers', {}],
  ['in the body', { text: 'a' }],
]) {
  add(`a signal cancels ${when}`, async ({ client, at, received }) => {
    const controller = new AbortController();
    const call = client(at('stall', query), { signal: controller.signal });
    await until(async () => (await received()).length);
    controller.abort('enough');
    await rejects(call, { code: 'ERR_CANCELED', message: 'canceled', cause: 'enough' });
    await until(async () => (await received())[0].closed);
  });
}

add('a CancelToken cancels with its message', async ({ rezo, client, at, received }) => {
  const { token, cancel } = rezo.CancelToken.source();
  const call = client(at('stall'), { cancelToken: token });
  await until(async () => (await received()).length);
  cancel('enough');
  equal(rezo.isCancel(await rejects(call, { message: 'enough' })), true);
});

add(
  'a signal stays live while a stream flows',
  async ({ client, at, received }) => {
    const controller = new AbortController();
    const { data } = await client(at('stall', { text: 'a' }), {
      signal: controller.signal,
      responseType: 'stream',
    });
    controller.abort();
    await rejects(readText(data), { code: 'ERR_CANCELED' });
    await until(async () => (await received())[0].closed);
  },
  'streamDownload',
);

add('a lost connection is a network error', async ({ client, at }) => {
  await rejects(client.post(at('cut')), { isNetworkError: true, isRetryable: true, response: undefined });
  await rejects(client(at('cut', { text: 'a' })), { isNetworkError: true });
});

add('a body that is cut short leaves its response on the error', async ({ client, at }) => {
  await rejects(client(at('cut', { text: 'a' })), { 'response.status': 200 });
});
