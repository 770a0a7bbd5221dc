import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import rezo, { type RezoRequestConfig } from 'rezo';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { temporaryFolder } from '../../support/folder';
import { serve } from '../../support/server';

const JSON_TYPE = 'application/json';

async function answering(body: unknown, type: string = JSON_TYPE, status = 422): Promise<string> {
  const sent = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  return (await serve((_, response) => response.writeHead(status, { 'content-type': type }).end(sent))).url;
}

async function detailOf(body: unknown, type?: string, config?: RezoRequestConfig): Promise<string> {
  return (await failureOf(rezo.get(await answering(body, type), config))).detail;
}

test.each([
  [{ title: 'No credit', detail: 'You have 30' }, 'application/problem+json; charset=utf-8', 'You have 30'],
  [{ title: 'No credit' }, 'application/problem+json', 'No credit'],
  [{ message: 'Too long', error: 'Bad Request' }, JSON_TYPE, 'Too long'],
  [{ message: ['Too long', 'Too late'] }, JSON_TYPE, 'Too long; Too late'],
  [{ message: ' ', error: 'No such user' }, JSON_TYPE, 'No such user'],
  [{ error: { message: 'No such model' } }, JSON_TYPE, 'No such model'],
  [{ error: 'invalid_grant', error_description: 'It has expired' }, JSON_TYPE, 'It has expired'],
  ['Try\r\nlater\x1b\x9b\u202e.\n', 'text/plain', 'Try later .'],
  [{ detail: 'Not found' }, JSON_TYPE, 'Not found'],
  [{ errors: [{ message: 'No field' }, 'No type'] }, JSON_TYPE, 'No field; No type'],
  ['Forbidden', 'text/html', 'Forbidden'],
  ['<h1>Forbidden</h1>', 'text/html', undefined],
  ['word '.repeat(100), 'text/plain', undefined],
  ['{"message":"cut', JSON_TYPE, undefined],
  ['GIF89a', 'image/gif', undefined],
  [{ error: true, title: 'A book' }, JSON_TYPE, undefined],
  ['', 'text/plain', undefined],
])('%j as %s gives %j', async (body, type, detail) => {
  expect(await detailOf(body, type)).toBe(detail);
});

test('bytes are read in their charset', async () => {
  const body = Buffer.from('refusé', 'latin1');
  expect(await detailOf(body, 'text/plain; charset=iso-8859-1', { responseType: 'buffer' })).toBe('refusé');
});

test('a long reason is cut between characters', async () => {
  expect(await detailOf({ message: '😀'.repeat(400) })).toBe(`${'😀'.repeat(149)}…`);
});

test('secrets are masked, and so are the credentials that the server quotes', async () => {
  const message = 'Bad: tok-12345, key-12345, sid-12345, password=abc and https://a:b@c.test/ for Ada';
  const headers = { Authorization: 'Bearer tok-12345', Cookie: 'a=1; b=sid-12345' };
  const detail = await detailOf({ message }, JSON_TYPE, { headers, params: { api_key: 'key-12345' } });

  expect(detail.replaceAll('[REDACTED ****]', '#')).toBe(
    'Bad: #, #, #, password=# and https://#@c.test/ for Ada',
  );
});

test('logs show it, and the message stays as it is in axios', async () => {
  const error = await failureOf(rezo.get(await answering({ message: 'Too long' })));

  expect(error.message).toBe('Request failed with status code 422');
  expect(inspect(error)).toContain('\n  detail: Too long\n');
  expect(error.toJSON().detail).toBe('Too long');
});

test('an accepted response gives none', async () => {
  const url = await answering({ message: 'Saved' }, JSON_TYPE, 200);
  const error = await failureOf(rezo.get(url, { schema: z.string() }));

  expect([error.code, error.detail]).toEqual(['ERR_SCHEMA_MISMATCH', undefined]);
});

describe.each(adapters)('on %s', (adapter) => {
  const types = ['json', 'text', 'auto', 'buffer', 'arrayBuffer', 'arraybuffer', 'blob', 'document'] as const;
  test.each(types)('every method has it with responseType %s', async (responseType) => {
    const url = await answering({ message: 'Too long' });
    const client = rezo.create({ adapter, responseType });
    const calls = [
      () => client.post(url),
      () => client.stream(url),
      () => client.download(url, join(temporaryFolder(), 'file')),
      () => client.upload(url, 'a'),
      () => client.events(url).next(),
      () => client.jsonLines(url).next(),
      () => client.paginate(url).next(),
    ];
    for (const call of calls)
      expect((await failureOf(call() as Promise<unknown>)).detail, String(call)).toBe('Too long');
  });

  test('a stream is left unread', async () => {
    const error = await failureOf(rezo.get(await answering('No'), { adapter, responseType: 'stream' }));

    expect(error.detail).toBeUndefined();
    expect(await text(error.response.data)).toBe('No');
  });
});

test.each([
  [
    '<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code><Message>No such key.</Message></Error>',
    'No such key.',
  ],
  ['\ufeff<?xml version="1.0"?><Error><Message>No blob.\nTime:2024</Message></Error>', 'No blob. Time:2024'],
  ['<ErrorResponse xmlns="urn:q"><Error><Message>No queue</Message></Error></ErrorResponse>', 'No queue'],
  ['<m:error><m:message xml:lang="en">No table</m:message></m:error>', 'No table'],
  [
    '<E><Message>&lt;a&gt; &amp;lt; &#39;&#x1F600;&#0;&#x110000; &x;</Message></E>',
    "<a> &lt; '😀 &#x110000; &x;",
  ],
  ['<E><Message>a <![CDATA[</Message> &amp;]]><!-- c --> b</Message></E>', 'a </Message> &amp; b'],
  ['<E><!-- <Message>Old</Message> --><MessageId>7</MessageId><Message/><Message>New</Message></E>', 'New'],
  ['<E><Message>password=hunter2&amp;a=1</Message></E>', 'password=[REDACTED ****]&a=1'],
  [`<E><Message>${'word '.repeat(100)}</Message></E>`, `${'word '.repeat(60).trim()}…`],
  ['<E><Message><Password>hunter2</Password></Message></E>', undefined],
  ['<E><Message>Cut', undefined],
  ['<!DOCTYPE html><html><message>A widget</message></html>', undefined],
])('the detail of XML, case %#', async (body, detail) => {
  expect(await detailOf(body, 'application/xml')).toBe(detail);
  expect(await detailOf(body, 'text/xml', { responseType: 'arraybuffer' })).toBe(detail);
});

test('an XML message does not quote a secret of the request, even an escaped one', async () => {
  const config = { headers: { 'X-API-Key': 'k3y&0123456789abcdef' } };
  const body = '<E><Message>Bad k3y&amp;0123456789abcdef</Message></E>';
  expect(await detailOf(body, 'application/xml', config)).toBe('Bad [REDACTED ****]');
});

test.each(['<Message ', '<!--', '<![CDATA[', '<Message>'])(
  'a megabyte of %s has no detail',
  async (piece) => {
    expect(await detailOf(piece.repeat(100_000), 'application/xml')).toBeUndefined();
  },
);
