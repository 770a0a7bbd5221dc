import { equal, has, rejects } from '../assert';
import { chunks, topic } from '../case';

export const { cases, add } = topic();

const bytes = () => new TextEncoder().encode('abcdef');
const FORM = /^application\/x-www-form-urlencoded/;

const WHOLE = {
  JSON: [{ data: { constructor: 1 } }, '{"constructor":1}', 'application/json'],
  text: [{ data: 'é' }, '\xc3\xa9', FORM],
  'an ArrayBuffer': [{ data: bytes().buffer }, 'abcdef', FORM],
  'a slice': [{ data: bytes().subarray(1, 3) }, 'bc', FORM],
  'a DataView': [{ data: new DataView(bytes().buffer, 2, 2) }, 'cd', FORM],
  'a Blob': [{ data: new Blob(['hi'], { type: 'text/x' }) }, 'hi', 'text/x'],
  URLSearchParams: [{ data: new URLSearchParams({ a: 'b c' }) }, 'a=b+c', FORM],
  'body with contentType': [{ body: 'hi', contentType: 'text/x' }, 'hi', 'text/x'],
  json: [{ json: 0 }, '0', 'application/json'],
  form: [{ form: { a: 1, b: 2 } }, 'a=1&b=2', FORM],
  'data rather than json': [{ data: [1], json: [2] }, '[1]', 'application/json'],
  'text in another encoding': [{ data: 'é', encoding: 'latin1', responseEncoding: 'utf8' }, '\xe9', FORM],
};
for (const [name, [options, body, type]] of Object.entries(WHOLE)) {
  add(`sends ${name}`, async ({ client, at }) => {
    const { data } = await client(at('echo'), { method: 'post', ...options });
    has(data, { body, 'headers.content-type': type, 'headers.content-length': String(body.length) });
  });
}

function filled(form) {
  form.append('a', 'é');
  return form;
}
const MULTIPART = {
  FormData: () => ({ data: filled(new FormData()) }),
  formData: () => ({ formData: { a: 'é' } }),
  multipart: () => ({ multipart: { a: 'é' } }),
};
for (const [name, options] of Object.entries(MULTIPART)) {
  add(`sends ${name} as multipart`, async ({ client, at }) => {
    const { headers, body } = (await client(at('echo'), { method: 'post', ...options() })).data;
    const form = await new Response(
      Uint8Array.from(body, (byte) => byte.charCodeAt(0)),
      { headers: { 'content-type': headers['content-type'] } },
    ).formData();
    equal([...form], [['a', 'é']]);
    equal(headers['content-length'], String(body.length));
  });
}

const STREAMS = {
  'a web stream': () => new Blob(['ab', 'cd']).stream(),
  'an async iterable': () => chunks('ab', '', 'cd'),
};
for (const [name, open] of Object.entries(STREAMS)) {
  add(
    `sends ${name}`,
    async ({ client, at }) => {
      for (const method of ['post', 'delete'])
        has(await client(at('echo'), { method, data: open() }), { 'data.body': 'abcd' });
      await rejects(client.post(at('echo'), open(), { maxBodyLength: 3 }), { message: /maxBodyLength/ });
    },
    'streamUpload',
  );
}

add(
  'rejects with the failure of the upload source',
  async ({ client, at }) => {
    async function* failing() {
      yield bytes();
      throw new Error('disk failed');
    }
    await rejects(client.post(at('echo'), failing()), { 'cause.message': 'disk failed' });
  },
  'streamUpload',
);

// As in axios, XMLHttpRequest is given any value, and sends a number as text.
add(
  'refuses a number as the body',
  async ({ client, at, received }) => {
    await rejects(client.post(at('echo'), 5), { code: 'ERR_BAD_REQUEST' });
    equal(await received(), []);
  },
  'rawBody',
);

add('sends nothing past maxBodyLength', async ({ client, at, received }) => {
  await rejects(client.post(at('echo'), 'éé', { maxBodyLength: 3 }), {
    code: 'ERR_BAD_REQUEST',
    message: /maxBodyLength/,
  });
  equal(await received(), []);
  has(await client.post(at('echo'), 'éé', { maxBodyLength: 4 }), { status: 200 });
});
