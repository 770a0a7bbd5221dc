import { once } from 'node:events';
import axios from 'axios';
import NodeFormData from 'form-data';
import rezo, { formToJSON, RezoFormData, toFormData } from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { seededRandom } from '../../support/random';
import { serve } from '../../support/server';

function formOf(entries, form = new FormData()) {
  for (const entry of entries) form.append(...entry);
  return form;
}

function parse({ body, headers }) {
  return new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();
}

const withoutBoundary = (body, type) => body.replaceAll(type.split('boundary=')[1], 'BOUNDARY').trimEnd();

describe.each(adapters)('forms over %s', (adapter) => {
  async function received(data, config = {}, method = 'post') {
    const server = await serve((_, response) => response.end());
    await rezo[method](server.url, data, { adapter, ...config });
    return server.requests[0];
  }

  test.each([
    ['FormData', (entries) => received(formOf(entries))],
    ['RezoFormData', (entries) => received(formOf(entries, new RezoFormData()))],
    ['postForm', (entries) => received(Object.fromEntries(entries), {}, 'postForm')],
  ])('%s escapes names as the platform does, and counts bytes', async (_, send) => {
    const entries = [
      ['a"\r\nX-Extra: 1\nb', '値'],
      ['名前', new File(['中身'], '写真"\r\n.txt', { type: 'text/plain' })],
    ];
    const { body, headers } = await send(entries);
    const reference = new Response(formOf(entries));
    expect(withoutBoundary(body.toString(), headers['content-type'])).toBe(
      withoutBoundary(await reference.text(), reference.headers.get('content-type')),
    );
    expect(headers['content-length']).toBe(String(body.length));
  });

  test('RezoFormData takes bytes, Blobs, numbers and booleans', async () => {
    const { buffer } = new TextEncoder().encode('abcdef');
    const entries = [
      ['whole', buffer, { filename: 'a.bin', contentType: 'image/png' }],
      ['slice', new Uint16Array(buffer, 2, 1), 'b.bin'],
      ['view', new DataView(buffer, 4), 'c.bin'],
      ['blob', new Blob(['x'.repeat(3_000_000)])],
      ['empty', new File([], 'e.txt')],
      ['number', 0],
      ['flag', false],
    ];
    const form = await parse(await received(formOf(entries, new RezoFormData())));
    const texts = await Promise.all(['whole', 'slice', 'view', 'empty'].map((name) => form.get(name).text()));
    expect(texts).toEqual(['abcdef', 'cd', 'ef', '']);
    expect(form.get('whole')).toMatchObject({ name: 'a.bin', type: 'image/png' });
    expect(form.get('blob')).toMatchObject({ name: 'blob', size: 3_000_000 });
    expect([form.get('number'), form.get('flag')]).toEqual(['0', 'false']);
  });

  test('a file of a FormData polyfill is sent whole', async () => {
    const file = { name: 'a.txt', type: 'text/plain', size: 5, stream: () => new Blob(['hello']).stream() };
    class Polyfill extends Map {
      append = this.set;
      get [Symbol.toStringTag]() {
        return 'FormData';
      }
    }
    const form = await parse(await received(new Polyfill([['file', file]])));
    expect(await form.get('file').text()).toBe('hello');
  });

  test('an object with a URL-encoded type is written as axios writes it', async () => {
    const data = { a: [1, 2], o: { b: 'x y', c: [true] }, bytes: Buffer.from('hi'), none: null };
    const { body } = await received(data, {
      headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    });
    expect(body.toString()).toBe('a%5B%5D=1&a%5B%5D=2&o%5Bb%5D=x+y&o%5Bc%5D%5B0%5D=true&bytes=aGk%3D');
  });

  test.each([
    [{ a: [1], o: { b: 'é' } }, 'a%5B0%5D=1&o%5Bb%5D=%C3%A9'],
    [new Map([['a', 1]]), 'a=1'],
    [new URLSearchParams('a=1&a=2'), 'a=1&a=2'],
  ])('the form option encodes %o', async (form, expected) => {
    expect((await received(undefined, { form })).body.toString()).toBe(expected);
  });

  test('the form option refuses a file instead of dropping it', async () => {
    await expect(received(undefined, { form: { photo: new Blob(['x']) } })).rejects.toThrow(
      /"photo".*formData/,
    );
  });
});

test('RezoFormData and its subclasses are forms of the form-data package', async () => {
  class Signed extends RezoFormData {
    signature = 'mine';
  }
  const form = formOf([['a', '1']], new Signed());
  for (const type of [Signed, RezoFormData, NodeFormData]) expect(form).toBeInstanceOf(type);
  expect(form.signature).toBe('mine');
  expect(new rezo.defaults.env.FormData()).toBeInstanceOf(NodeFormData);

  const server = await serve((_, response) => response.end());
  const [response] = await once(form.submit(server.url), 'response');
  response.resume();
  expect([...(await parse(server.requests[0]))]).toEqual([['a', '1']]);
});

describe('toFormData', () => {
  test('lets a visitor take over some values', () => {
    const form = toFormData({ a: { secret: 1, b: 2 } }, new FormData(), {
      visitor(value, key, path, helpers) {
        if (key !== 'secret') return helpers.defaultVisitor.call(this, value, key, path);
        this.append(`${path}!`, 'hidden');
        return false;
      },
    });
    expect(Object.fromEntries(form)).toEqual({ 'a!': 'hidden', 'a[b]': '2' });
  });

  test('names the path of a cycle, but takes one object twice', () => {
    const shared = { x: 1 };
    expect([...toFormData({ a: shared, b: shared }, new FormData()).keys()]).toEqual(['a[x]', 'b[x]']);
    shared.self = shared;
    expect(() => toFormData({ a: shared })).toThrow('Circular reference detected in a.self');
  });
});

describe('formToJSON', () => {
  test('reads any field names as axios reads them', () => {
    const { pick, array, integer } = seededRandom(5);
    const steps = ['[]', '[0]', '[1]', '[5]', '[-1]', '[x]', '.y', '[p.q]', '[__proto__]'];
    const name = () => pick(['a', 'b', '0']) + array(integer(0, 2), () => pick(steps)).join('');
    for (let round = 0; round < 2000; round++) {
      const entries = array(integer(0, 5), (index) => [name(), index]);
      expect(formToJSON(formOf(entries)), JSON.stringify(entries)).toEqual(axios.formToJSON(formOf(entries)));
    }
  });

  test('reaches no prototype', () => {
    const names = ['__proto__[x]', 'constructor[prototype][x]'];
    const result = formToJSON(formOf(names.map((name) => [name, '1'])));
    expect(JSON.stringify(result)).toBe('{"constructor":{"prototype":{"x":"1"}}}');
    expect({}.x).toBeUndefined();
  });

  test('limits nesting', () => {
    expect(() => formToJSON(formOf([[`a${'[b]'.repeat(101)}`, '1']]))).toThrow(
      expect.objectContaining({ code: 'ERR_FORM_DATA_DEPTH_EXCEEDED' }),
    );
  });
});
