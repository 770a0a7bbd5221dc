import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { expect, test } from 'vitest';
import { bundle } from '../support/bundle';
import { projectRoot } from '../support/program';

// What the browser builds do to the XMLHttpRequest object, which mocks and instrumentation can see.

const ours = process.env.DIFFERENTIAL_ON ?? 'rezo';
const theirBuild = readFileSync(join(projectRoot, 'node_modules/axios/dist/axios.js'), 'utf8');
const { code: ourBuild } = await bundle(`export { default as client } from '${ours}';`);
const scripts = [new Script(`${theirBuild}; axios`), new Script(`${ourBuild}; bundled.client`)];

interface Case {
  call($: any): Promise<unknown>;
  /** Plays the server's part. By default, it answers with a 200. */
  play?(xhr: any): void;
  /** The members that this kind of mock does not have. */
  lacks?: string[];
  page?: string;
}

/** A stand-in that logs each call, and each setting that is not a handler. */
function recorder(log: unknown[], { play = (xhr) => xhr.answer(), lacks = [] }: Case) {
  const target = (name: string) => {
    const listeners = new Set<[string, (event: unknown) => void]>();
    return {
      listeners,
      addEventListener: (type, listener) => (log.push([name, type]), listeners.add([type, listener])),
      removeEventListener(type, listener) {
        for (const each of listeners) if (each[0] === type && each[1] === listener) listeners.delete(each);
      },
      fire(type, event?) {
        this[`on${type}`]?.(event);
        for (const [own, listener] of listeners) if (own === type) listener(event);
      },
    };
  };
  return function XMLHttpRequest() {
    const xhr: any = {
      ...target('listen'),
      upload: target('listen to upload'),
      readyState: 0,
      status: 0,
      onloadend: null,
      open: (...args) => log.push(['open', ...args]),
      setRequestHeader: (...args) => log.push(['header', ...args]),
      getAllResponseHeaders: () => 'Content-Type: application/json\r\nX-A: 1\r\n',
      abort: () => log.push('abort'),
      send(body) {
        log.push(['send', Object.prototype.toString.call(body), JSON.stringify(body)]);
        setTimeout(() => play(xhr));
      },
      answer(status = 200, ending = 'load') {
        Object.assign(xhr, { readyState: 4, status, responseText: '{"a":1}', response: 'the response' });
        xhr.fire('readystatechange');
        xhr.fire(ending);
        if (!lacks.includes('onloadend')) xhr.fire('loadend');
      },
    };
    for (const name of lacks) delete xhr[name];
    return new Proxy(xhr, {
      set(_xhr, name: string, value) {
        if (!name.startsWith('on') && xhr[name] !== value) log.push([name, value]);
        return Reflect.set(xhr, name, value);
      },
    });
  };
}

async function observe(script: Script, given: Case) {
  const log: unknown[] = [];
  const location = given.page && new URL(given.page);
  const page = location && { location, window: { location }, document: { baseURI: given.page, cookie: '' } };
  const globals = { URL, URLSearchParams, FormData, Blob, btoa, performance, setTimeout, clearTimeout };
  const context = { ...globals, ...page, XMLHttpRequest: recorder(log, given) };
  const $ = script.runInNewContext(context);
  const outcome: any = await given.call($).catch((error) => error);
  const { message, code, status, data, headers, request } = outcome;
  const listeners = [request?.listeners.size, request?.upload?.listeners.size];
  const result = Array.isArray(outcome) ? outcome : { message, code, status, data, headers, listeners };
  return JSON.parse(JSON.stringify({ log, result }));
}

const get =
  (url: string, config = {}) =>
  ($) =>
    $.get(url, config);
const post =
  (data: unknown, config = {}) =>
  ($) =>
    $.post('/foo', data, config);
const asGiven = { transformRequest: (data) => data };
const progress = (loaded: number) => ({ loaded, total: 10, lengthComputable: true });

function watching(option: string, method = 'post') {
  return async ($) => {
    const seen: unknown[] = [];
    const listener = ({ loaded, total, bytes }) => seen.push([loaded, total, bytes]);
    const data = method === 'post' ? 'text' : undefined;
    const { request } = await $('/foo', { method, data, [option]: listener });
    return [seen, request.listeners.size, request.upload.listeners.size];
  };
}

const cases: Record<string, Case> = {
  'an empty url': { call: get('', { baseURL: '/api' }) },
  'a baseURL that is a path': { call: get('foo', { baseURL: '/api/' }), page: 'https://app.test/a/b' },
  'a serializer, called once': {
    call($) {
      let calls = 0;
      return $.get('/foo', { params: {}, paramsSerializer: () => `call=${++calls}` });
    },
  },
  'the order of settings': {
    call: post('a', { timeout: 5000, withCredentials: 1, responseType: 'blob', onUploadProgress() {} }),
  },
  'withCredentials: false': { call: get('/foo', { withCredentials: false }) },
  auth: { call: get('/foo', { auth: { username: 'a', password: 'b' } }) },
  JSON: { call: post({ a: 1 }) },
  'no body': { call: post(undefined) },
  'an empty body': { call: post('') },
  'a number': { call: post(5) },
  'an ArrayBuffer': { call: post(new ArrayBuffer(2)) },
  'a form': { call: post(new FormData()), page: 'https://app.test/' },
  'a Blob': { call: post(new Blob(['a'], { type: 'text/x' })) },
  'a Blob without a type': { call: post(new Blob(['a'])) },
  'a Blob labelled as a form': {
    call: post(new Blob(['a=1']), { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } }),
  },
  'an object as given': { call: post({ uri: 'file:///a' }, asGiven) },
  'download progress': {
    call: watching('onDownloadProgress'),
    play: (xhr) => (xhr.fire('progress', progress(4)), xhr.fire('progress', progress(10)), xhr.answer()),
  },
  'a progress event with no count': {
    call: watching('onDownloadProgress'),
    play: (xhr) => (xhr.fire('progress', {}), xhr.answer()),
  },
  'upload progress': {
    call: watching('onUploadProgress'),
    play: (xhr) => (xhr.upload.fire('progress', progress(4)), xhr.answer()),
  },
  'upload progress with no body': {
    call: watching('onUploadProgress', 'get'),
    play: (xhr) => (xhr.upload.fire('progress', progress(4)), xhr.answer()),
  },
  'a cancellation': {
    call($) {
      const { token, cancel } = $.CancelToken.source();
      setTimeout(cancel, 5, 'left');
      return $.get('/foo', { cancelToken: token });
    },
    play() {},
  },
  'only a handler is called': {
    call: get('/foo'),
    play: (xhr) => Object.assign(xhr, { status: 200, responseText: 'a' }).onloadend(),
  },
  'no status at the end': { call: get('/foo'), play: (xhr) => xhr.answer(0) },
  'a bare mock': {
    call: get('/foo', { onUploadProgress() {} }),
    lacks:
      'onloadend upload addEventListener removeEventListener setRequestHeader getAllResponseHeaders'.split(
        ' ',
      ),
  },
};
for (const url of [
  '/foo',
  'foo',
  '../é b?q=[1]#top',
  '//other.test',
  'HTTP://Other.test:80',
  '/foo?',
  '?a',
]) {
  cases[`the URL ${url}`] = { call: get(url), page: 'https://app.test/a/b' };
  cases[`the URL ${url} with params and no page`] = { call: get(url, { params: { b: 'c d' } }) };
}
for (const responseType of ['json', 'text', 'arraybuffer', 'blob', 'document', 'stream']) {
  cases[`responseType ${responseType}`] = { call: get('/foo', { responseType }) };
}
for (const lacks of [[], ['onloadend']]) {
  const kind = lacks.length > 0 ? 'an old mock' : 'a mock';
  cases[`${kind} answers 404`] = { call: get('/foo'), lacks, play: (xhr) => xhr.answer(404) };
  for (const ending of ['error', 'abort', 'timeout']) {
    for (const timeout of [0, 5000]) {
      const play = (xhr) => xhr.answer(0, ending);
      cases[`${kind} fires ${ending}, timeout ${timeout}`] = { call: get('/foo', { timeout }), lacks, play };
    }
  }
}

test.each(Object.entries(cases))('%s', async (_name, given) => {
  const theirs = await observe(scripts[0], given);

  expect(theirs.log[0][0]).toBe('open');
  expect(await observe(scripts[1], given)).toEqual(theirs);
});
