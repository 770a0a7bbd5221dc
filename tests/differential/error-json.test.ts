import http from 'node:http';
import { Readable } from 'node:stream';
import { failureOf } from '../support/failure';
import { reply, same, withEach } from './compare';

const on = { serializeErrorResponse: true };
const logged = (error) => JSON.parse(JSON.stringify(error));
const refusal = reply('{"reason":"no","list":[{"tenant":"acme"},null]}', { 'x-tenant': 'acme' }, 422);

same(
  withEach(
    'serializeErrorResponse',
    {
      unset: {},
      false: { serializeErrorResponse: false },
      true: on,
      'over fetch': { ...on, adapter: 'fetch' },
      text: { ...on, responseType: 'text' },
      bytes: { ...on, responseType: 'arraybuffer' },
      'a stream': { ...on, responseType: 'stream' },
      'redacted names': { ...on, redact: ['Tenant', 'X-Tenant'] },
      'redacted parts': { ...on, redact: ['data', 'headers', 'statusText', 'status'] },
    },
    (config) => async ($, url) => {
      const { response } = logged(await failureOf($.get(url + refusal, config)));
      return response;
    },
  ),
);

const bodies: Record<string, (error: any) => unknown> = {
  'a long text': () => 'word '.repeat(2000),
  'a long list': () => Array.from({ length: 500 }, (_, id) => ({ id })),
  'values that JSON lacks': () => [1n, Object(2), new Set([1]), new Date(0), String, Symbol('a'), undefined],
  'bytes and streams': () => ({ a: Buffer.from('a'), b: new Blob([]), c: Readable.from([]), d: 1 }),
  'an own toJSON': () => ({ a: { toJSON: () => ({ tenant: 'acme' }) } }),
  'a toJSON that throws': () => ({ a: { toJSON: () => JSON.parse('') }, b: 1 }),
  'the error itself': (error) => ({ error, parsed: { isAxiosError: true } }),
  'a cycle': () => {
    const shared = { a: 1 };
    const body = { shared, again: shared };
    return Object.assign(body, { body });
  },
  'deep nesting': () => JSON.parse('['.repeat(20_000) + ']'.repeat(20_000)),
};

same(
  withEach('the body of a serialised error', bodies, (make) => async ($, url) => {
    const error = await failureOf($.create({ ...on, redact: ['tenant'] }).get(url + refusal));
    error.response.data = make(error);
    return logged(error).response;
  }),
);

same({
  'serializeErrorResponse without a response': async ($, url) =>
    'response' in logged(await failureOf($.get(`${url}/reset`, on))),
  'serializeErrorResponse turned off for one request': async ($, url) =>
    'response' in logged(await failureOf($.create(on).get(url + refusal, { serializeErrorResponse: false }))),
  'serializeErrorResponse of the wrong type': async ($, url) =>
    (await failureOf($.get(url, { serializeErrorResponse: 'yes' }))).code,
  'an agent in the JSON of an error': async ($, url) =>
    logged(await failureOf($.get(url + refusal, { httpAgent: new http.Agent() }))).config.httpAgent,
});
