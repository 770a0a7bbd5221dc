import rezo, { AxiosError, isRezoError, RezoError } from 'rezo';
import { expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';

test('isRezoError tests the code that it is given', () => {
  const error = new RezoError('Down', 'ERR_CIRCUIT_OPEN');
  for (const check of [isRezoError, rezo.isRezoError, RezoError.isRezoError]) {
    expect([check(error), check(error, 'ERR_CIRCUIT_OPEN')]).toEqual([true, true]);
    expect(check(error, 'ERR_NETWORK')).toBe(false);
    expect(check({ code: 'ERR_NETWORK' }, 'ERR_NETWORK')).toBe(false);
    expect(check(null, 'ERR_NETWORK')).toBe(false);
    expect([error, 1, error].filter(check)).toEqual([error, error]);
  }
});

const reply = (config) => ({ status: 503, statusText: '', headers: { 'X-Why': 'down' }, data: '', config });
const refuse = (config) =>
  Promise.reject(new AxiosError('No', 'ERR_BAD_RESPONSE', config, null, reply(config)));

test.each([...adapters, refuse])('each callback can call headers.get on an error, on %s', async (adapter) => {
  const { url } = await serve((_, response) => response.writeHead(503, { 'X-Why': 'down' }).end());
  const seen = {};
  const note = (place) => (error) => void (seen[place] = error.response.headers.get('x-why'));
  const client = rezo.create({
    adapter,
    retry: { limit: 1, condition: (error) => Boolean(note('retry')(error)) },
    hooks: { beforeError: [(error) => note('hook')(error) ?? error] },
  });
  client.use((config, next) =>
    next(config).catch((error) => note('middleware')(error) ?? Promise.reject(error)),
  );
  client.interceptors.response.use(null, (error) => note('interceptor')(error) ?? Promise.reject(error));
  note('caller')(await failureOf(client.get(url)));
  expect(seen).toEqual({
    retry: 'down',
    hook: 'down',
    middleware: 'down',
    interceptor: 'down',
    caller: 'down',
  });
});

test('so can the caller, when an interceptor made the error', async () => {
  const client = rezo.create();
  client.interceptors.request.use(refuse);
  expect((await failureOf(client.get('/'))).response.headers.get('x-why')).toBe('down');
});

test('and middleware and interceptors, on the response of an adapter of the program', async () => {
  const seen = [];
  const note = (response) => (seen.push(response.headers.get('x-why')), response);
  const client = rezo.create({ adapter: async (config) => reply(config) });
  client.use((config, next) => next(config).then(note));
  client.interceptors.response.use(note);
  await client.get('/');
  expect(seen).toEqual(['down', 'down']);
});
