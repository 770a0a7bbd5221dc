import rezo from 'rezo';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { adapters } from '../../support/adapters';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';
import { collect } from './events-support';

const schema = z.object({ id: z.coerce.number() });
const sending = (...bodies: string[]) =>
  serve((_, response) => {
    const body = bodies.shift();
    if (body === undefined) response.writeHead(204).end();
    else response.setHeader('content-type', 'text/event-stream').end(body);
  });

test.each(adapters)('the data of an event is the output of its schema, on %s', async (adapter) => {
  const { url, requests } = await sending(
    'retry: 0\nevent: made\nid: 1\ndata: {"id":\ndata: "1"}\n\nid: 2\ndata:\n\n',
    'data: {"id":2,"more":0}\n\n',
  );
  expect(await collect(rezo.events(url, { adapter, schema }))).toEqual([
    { event: 'made', id: '1', data: { id: 1 } },
    { event: 'message', id: '2', data: { id: 2 } },
  ]);
  expect(requests[1].headers['last-event-id']).toBe('2');
});

test.each([
  ['{"id":"x"}', 'ERR_SCHEMA_MISMATCH', 'Event 2 does not match the schema: data.id', { id: 'x' }],
  ['[DONE]', 'ERR_BAD_RESPONSE', 'Event 2 is not valid JSON', '[DONE]'],
])('the event %s ends the loop, with no reconnection', async (text, code, message, data) => {
  const { url, requests } = await sending(`retry: 0\ndata: {"id":1}\n\ndata: ${text}\n\n`);
  const events = rezo.events(url, { schema });
  expect((await events.next()).value).toMatchObject({ data: { id: 1 } });
  const error = await failureOf(events.next());

  expect(error).toMatchObject({ code, message: expect.stringContaining(message), isHttpError: false });
  expect(error.response.data).toEqual(data);
  expect(error.response.headers.get('Content-Type')).toBe('text/event-stream');
  expect(requests).toHaveLength(1);
});

test('events take the schema and the JSON options of their client', async () => {
  const { url } = await sending('data: 12345678901234567890\n\n');
  const client = rezo.create({ bigint: true, schema: z.bigint().refine(async () => true) });
  const [event] = await collect(client.events(url, { reconnect: false }));
  expect(event.data).toBe(12345678901234567890n);
});

test('leaving the loop ends a validation that never settles', async () => {
  const { url } = await sending('data: 1\n\n');
  let pending: Promise<unknown>;
  const validate = () => ((pending = events.return()), new Promise<never>(() => {}));
  const events = rezo.events(url, { schema: { '~standard': { validate } } });
  expect((await events.next()).done).toBe(true);
  await pending;
});

test('an event over maxEventSize fails with a schema too', async () => {
  const { url } = await sending(`data: {"id":1}\n\ndata: "${'x'.repeat(100)}"\n\n`);
  const error = await failureOf(collect(rezo.events(url, { schema, maxEventSize: 50 })));
  expect(error.message).toContain('maxEventSize');
});

test('a schema checks each page, and items and next get its output', async () => {
  const pages = [{ rows: [{ id: '1' }], next: '/2' }, { rows: [{ id: 'x' }] }];
  const { url } = await serve((_, response) => response.end(JSON.stringify(pages.shift())));
  const items = rezo.paginate(url, {
    schema: z.object({ rows: z.array(schema), next: z.string().optional() }),
    items: ({ data }) => data.rows,
    next: ({ data }) => data.next,
  });
  expect((await items.next()).value).toEqual({ id: 1 });
  expect((await failureOf(items.next())).code).toBe('ERR_SCHEMA_MISMATCH');
});

test('a schema checks the reply to an upload', async () => {
  const { url } = await serve((_, response) => response.end('{"id":"1"}'));
  expect((await rezo.upload(url, 'text', { schema })).data).toEqual({ id: 1 });
  expect((await failureOf(rezo.upload(url, 'text', { schema: z.null() }))).code).toBe('ERR_SCHEMA_MISMATCH');
});
