import { runInNewContext } from 'node:vm';
import axios from 'axios';
import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../support/random';

function outcome(library, config) {
  try {
    return library.getUri(config);
  } catch (error) {
    return { code: error.code, message: error.message };
  }
}

const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });

describe('params', () => {
  test('are written byte for byte as axios writes them', () => {
    const { pick, array, integer, boolean } = seededRandom(3);
    const leaves = [0, '', "a b:$,!'()~*[]é&=+%20", null, undefined, false, new Date(0), Buffer.from('hi')];
    const object = (depth) =>
      Object.fromEntries(array(integer(0, 3), () => [pick(['a', 'b[]', 'c{}', ' d ', 'é']), value(depth)]));
    function value(depth) {
      if (depth === 0 || boolean()) return pick(leaves);
      return boolean() ? object(depth - 1) : array(integer(0, 2), () => value(depth - 1));
    }
    const serializers = [
      undefined,
      { indexes: true },
      { indexes: null },
      { dots: true, indexes: true },
      { metaTokens: false },
      { maxDepth: 1 },
      { encode: (item, encode) => `${typeof item}.${encode(item)}` },
    ];
    for (let round = 0; round < 2000; round++) {
      const config = { url: pick(['/a', '/a?x#y']), params: object(3), paramsSerializer: pick(serializers) };
      expect(outcome(rezo, config), JSON.stringify(config)).toEqual(outcome(axios, config));
    }
  });

  test('may come from another realm', () => {
    const params = runInNewContext('({ a: { b: [new Date(0)] } })');
    expect(decodeURIComponent(rezo.getUri({ url: '/', params }))).toBe('/?a[b][0]=1970-01-01T00:00:00.000Z');
  });

  test.each([
    ['brackets', 'a[]=1&a[]=2'],
    ['comma', 'a=1,2'],
    ['indices', 'a[0]=1&a[1]=2'],
    ['repeat', 'a=1&a=2'],
  ])('arrayFormat %s gives %s', (arrayFormat, query) => {
    const url = rezo.getUri({ url: '/', params: { a: [1, 2] }, paramsSerializer: { arrayFormat } });
    expect(decodeURIComponent(url)).toBe(`/?${query}`);
  });

  test('an unknown arrayFormat is named', () => {
    expect(
      outcome(rezo, { url: '/', params: { a: [1] }, paramsSerializer: { arrayFormat: 'commas' } }),
    ).toEqual({
      code: 'ERR_BAD_OPTION_VALUE',
      message: expect.stringContaining('arrayFormat'),
    });
  });

  describe.each([undefined, { arrayFormat: 'repeat' }])('with the serializer %j', (paramsSerializer) => {
    test('nesting stops after 100 levels', () => {
      expect(rezo.getUri({ url: '/', params: nested(101), paramsSerializer })).toMatch(/=1$/);
      expect(outcome(rezo, { url: '/', params: nested(102), paramsSerializer })).toEqual({
        code: 'ERR_FORM_DATA_DEPTH_EXCEEDED',
        message: 'Object is too deeply nested (101 levels). Max depth: 100',
      });
    });

    test('a cycle is refused', () => {
      const params = { list: [] };
      params.list.push(params);
      expect(outcome(rezo, { url: '/', params, paramsSerializer })).toEqual({
        code: 'ERR_BAD_OPTION_VALUE',
        message: 'Circular reference detected in params',
      });
    });
  });
});

describe('baseURL', () => {
  test('joins any URL as axios joins it', () => {
    const { pick, array, integer } = seededRandom(4);
    const pieces = ['http://', 'HTTPS:', '/', '//', 'a', 'u:p@', '?k=v', '#f', '\t', ' ', '\\'];
    const address = () => array(integer(0, 4), () => pick(pieces)).join('');
    for (let round = 0; round < 2000; round++) {
      const config = { baseURL: address(), url: address(), allowAbsoluteUrls: pick([true, false]) };
      expect(outcome(rezo, config), JSON.stringify(config)).toEqual(outcome(axios, config));
    }
  });

  test('and url may be URL objects', () => {
    const baseURL = new URL('http://127.0.0.1/v1/');
    expect(rezo.getUri({ baseURL, url: '/a' })).toBe('http://127.0.0.1/v1/a');
    expect(rezo.getUri({ baseURL, url: new URL('http://127.0.0.1/b') })).toBe('http://127.0.0.1/b');
  });
});
