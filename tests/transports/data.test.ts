import rezo, { Rezo } from 'rezo';
import { expect, test } from 'vitest';

test.for([
  ['data:,a%20b%E2%9C%93', 'a b✓'],
  ['data:text/plain;charset=utf-8;BASE64,YcOp', 'aé'],
  ['data:;base64,YQ%3D%3D', 'a'],
  ['data:,100%', '100%'],
  ['data:,a?b', 'a?b'],
])('%s is decoded', async ([url, text]) => {
  expect((await rezo.get(url)).data).toEqual(Buffer.from(text));
  expect((await new Rezo().get(url, { responseType: 'text' })).data).toBe(text);
});

test('a Blob gets the type of the URL', async () => {
  const { data } = await rezo.get('data:image/gif;base64,R0lG', { responseType: 'blob' });
  expect([data.type, await data.text()]).toEqual(['image/gif', 'GIF']);
});

test('a data: URL is only read, is bounded, and must be well formed', async () => {
  await expect(rezo.post('data:,a')).rejects.toMatchObject({ status: 405 });
  await expect(rezo.get('data:,abc', { maxContentLength: 2 })).rejects.toThrow('maxContentLength size of 2');
  await expect(rezo.get('data:text/plain')).rejects.toThrow('Invalid URL');
});
