import { vi } from 'vitest';
import { failureOf } from '../support/failure';
import { attempt, reply, same } from './compare';

const members = (owner, names: string) => names.split(' ').map((name) => [name, typeof owner[name]]);
const VERBS =
  'request _request getUri get delete head options post put patch query postForm putForm patchForm create';
const STATICS =
  'Axios AxiosError CanceledError Cancel CancelToken isCancel isAxiosError VERSION all spread toFormData formToJSON AxiosHeaders HttpStatusCode getAdapter mergeConfig';

same({
  statics: ($) => [
    members($, STATICS),
    $.Cancel === $.CanceledError,
    $.default === $,
    $.VERSION,
    { ...$.HttpStatusCode },
  ],
  'own members of an instance': ($) => [
    members({ ...$.create() }, `${VERBS} defaults interceptors`),
    members($.create(), STATICS),
  ],
  defaults: ($) => [$.defaults, $.create({ timeout: 1, headers: { A: 1 } }).defaults],
  'error codes': ($) =>
    Object.entries($.AxiosError)
      .filter(([name]) => /^E/.test(name))
      .sort(),
  'all and spread': ($) => $.all([1, Promise.resolve(2)]).then($.spread((a, b) => a + b)),
  getAdapter: ($) =>
    ['http', 'FETCH', ['xhr', 'http'], [], [null, false]].map((choice) =>
      attempt(() => $.getAdapter(choice)),
    ),
  'the message for an unknown adapter': ($) =>
    $.get('/', { adapter: 'nope' }).catch((error) => error.message),
  'xhr without XMLHttpRequest': ($) => attempt(() => $.getAdapter('xhr')),
  getUri: ($) =>
    [
      undefined,
      {},
      { params: { a: 1 } },
      { baseURL: '/b' },
      { url: '/a#h', params: { a: [1] } },
      { url: null },
      { adapter: String },
    ]
      .map((config) => attempt(() => $.getUri(config)))
      .map((result: any) => result?.message ?? result),
  'ways to call': async ($, url) => [
    await $(url),
    await $({ url, method: 'PUT' }),
    await $(url, { method: 'purge' }),
    await $.request(url, {}),
  ],
  'every verb': async ($, url) => {
    const results = [];
    for (const verb of ['get', 'delete', 'head', 'options'])
      results.push(await $[verb](url, { data: { a: 1 } }));
    for (const verb of ['post', 'put', 'patch', 'query'])
      results.push(await $[verb](url, { a: 1 }), await $[verb](url));
    return results;
  },
  'data in the config of a post': async ($, url) => [
    await $.post(url, undefined, { data: 'a' }),
    await $.post(url, null, { data: 'a' }),
  ],
  'url and data are not inherited': ($, url) =>
    $.create({ baseURL: url, url: '/no', data: 'no', method: 'PUT' })({}),
  'create takes a snapshot, without interceptors': ($, url) => {
    const parent = $.create({ headers: { A: '1' } });
    parent.interceptors.request.use(() => Promise.reject(new Error('inherited')));
    const child = parent.create();
    parent.defaults.headers.B = '2';
    child.defaults.headers.common.C = '3';
    child.defaults = {};
    child.request = null;
    return child.get(url);
  },
  'a bare Axios': ($, url) => new $.Axios({}).get(url + reply('{}', {}, 500)),
  'order of the pipeline': async ($, url) => {
    const log = [];
    const note = (label) => (value) => (log.push(label), value);
    for (const legacyInterceptorReqResOrdering of [true, false]) {
      const client = $.create({
        transitional: { legacyInterceptorReqResOrdering },
        transformRequest: note('out'),
        transformResponse: note('in'),
      });
      for (const label of ['a', 'b'])
        for (const side of ['request', 'response']) client.interceptors[side].use(note(side + label));
      client.interceptors.request.use(note('never'), null, { runWhen: () => false });
      const call = client.get(url);
      client.interceptors.response.use(note('late'));
      await call;
    }
    return log;
  },
  'synchronous start': async ($) => {
    const log = [];
    for (const synchronous of [true, false]) {
      const client = $.create({ adapter: async (config) => (log.push('adapter'), { status: 200, config }) });
      client.interceptors.request.use((config) => config, null, { synchronous });
      const call = client.get('/');
      log.push('returned');
      await call;
    }
    return log;
  },
  'handlers after eject and clear': ($) => {
    const { request } = $.create().interceptors;
    const log = [];
    const steps = ['use', 'use', 'use', 1, 'use', 3, 2, 'use', 0, 4, 'use', 'clear', 'use', 5, 99];
    for (const step of steps) {
      const id =
        step === 'use' ? request.use(String) : step === 'clear' ? request.clear() : request.eject(step);
      log.push([step, id, request.handlers.map(Boolean)]);
    }
    return [log, request.handlers];
  },
  'a failing request interceptor reaches the response interceptors': ($, url) => {
    const client = $.create();
    client.interceptors.request.use(() => Promise.reject(new Error('no')));
    client.interceptors.response.use(null, (error) => error.message);
    return client.get(url);
  },
  'identity and prototype of the config': async ($, url) => {
    const client = $.create();
    const key = Symbol('key');
    const given = { plain: { a: [1] }, instance: new Map(), [key]: 1 };
    let seen;
    client.interceptors.request.use((config) => (seen = config));
    const { config } = await client.get(url, given);
    return [
      config === seen,
      Object.getPrototypeOf(config),
      config.hasOwnProperty('url'),
      config[key],
      config.plain === given.plain,
      config.instance === given.instance,
    ];
  },
  're-dispatch': async ($, url) => {
    const client = $.create({ headers: { A: 'old' } });
    const { config } = await client.post(url, { a: 1 }, { params: { p: 1 } });
    client.defaults.headers.A = 'new';
    return client(config);
  },
  'a misspelt baseUrl': async ($, url) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await $.get(url, { baseUrl: url, withXsrfToken: true });
    const count = warn.mock.calls.length;
    warn.mockRestore();
    return count;
  },
  CancelToken: async ($) => {
    const { token, cancel } = $.CancelToken.source();
    const log = [];
    token.subscribe(() => log.push('earlier'));
    const dropped = () => log.push('dropped');
    token.subscribe((reason) => log.push(reason.message));
    token.subscribe(dropped);
    token.unsubscribe(dropped);
    const signal = token.toAbortSignal();
    const waiting = token.promise.then(dropped);
    waiting.cancel();
    cancel('first');
    cancel('second');
    log.push(signal.aborted, await token.promise);
    await new Promise(setImmediate);
    return [
      log,
      signal.reason,
      $.isCancel(token.reason),
      attempt(() => token.throwIfRequested()),
      attempt(() => new $.CancelToken()),
    ];
  },
  'AxiosError.from': ($) => {
    const cause = Object.assign(new RangeError('inner'), { code: 'E_INNER', status: 418, extra: 1 });
    const error = $.AxiosError.from(cause, undefined, undefined, undefined, undefined, { more: 1 });
    return [
      error,
      Object.keys(error).sort(),
      error.cause === cause,
      error.stack.split('\n')[0],
      error.stack === cause.stack,
    ];
  },
  'keys of errors': async ($, url) =>
    [new $.AxiosError(), new $.CanceledError(), await failureOf($.get(url + reply('', {}, 404)))].map(
      (error) => [error, Object.keys(error).sort(), String(error)],
    ),
  'legacy fields of toJSON': ($) => {
    const legacy = { description: 'd', number: 1, fileName: 'f', lineNumber: 2, columnNumber: 3 };
    const json = Object.assign(new $.AxiosError('m', 'C'), legacy).toJSON();
    return [...Object.keys(legacy), 'message', 'name', 'code', 'request', 'response'].map(
      (name) => json[name],
    );
  },
  'error flags': ($) =>
    [null, 'a', {}, { isAxiosError: true }, { isAxiosError: 1 }, { __CANCEL__: 1 }].map((each) => [
      $.isAxiosError(each),
      $.isCancel(each),
    ]),
  'helpers of a visitor': ($) => {
    let names;
    $.toFormData({ a: 1 }, new FormData(), {
      visitor: (_value, _key, _path, helpers) => void (names = helpers),
    });
    const samples = [
      1,
      'a',
      true,
      null,
      undefined,
      [],
      {},
      new Date(0),
      Buffer.from('a'),
      new Uint8Array(1),
      new ArrayBuffer(1),
      new Blob([]),
      new FormData(),
      new URLSearchParams(),
      /a/,
      String,
    ];
    return Object.keys(names)
      .filter((name) => /^is/.test(name))
      .sort()
      .map((name) => `${name} ${samples.map((each) => Number(Boolean(names[name](each)))).join('')}`);
  },
});
