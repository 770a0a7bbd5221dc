import { inspect } from 'node:util';
import rezo from 'rezo';
import core from 'rezo/core';
import { describe, expect, test } from 'vitest';
import { serve } from '../../support/server';
import { stubAdapter } from '../../support/stub';

const SECRETS = { headers: { 'X-API-Key': 's3cret-key' }, params: { token: 's3cret-param', page: 2 } };

describe.each([
  ['rezo', rezo],
  ['rezo/core', core],
])('after a success on %s', (_name, base: any) => {
  test.each(['http', 'fetch'])('the response logs masked, on %s', async (adapter) => {
    const server = await serve((_request, response) =>
      response.setHeader('set-cookie', 'id=s3cret').end('[1]'),
    );
    const response = await base.post(server.url, { password: 's3cret-body' }, { adapter, ...SECRETS });

    expect(inspect(response, { depth: null }) + JSON.stringify(response)).not.toContain('s3cret');
    expect(inspect(response.config, { depth: null })).not.toContain('s3cret');
    expect(inspect(response.config)).toContain('page: 2');
    expect(JSON.parse(JSON.stringify(response))).toMatchObject({
      status: 200,
      data: [1],
      config: { params: { page: 2 } },
    });
  });

  test('code still reads the real values, and a stored response keeps its data', async () => {
    const server = await serve((_request, response) => response.end('{"token":"s3cret"}'));
    const response = await base.get(server.url, SECRETS);

    expect(JSON.parse(JSON.stringify(response)).data).toEqual({ token: 's3cret' });
    expect([response.data.token, response.config.params.token]).toEqual(['s3cret', 's3cret-param']);
    expect(Object.keys(response)).not.toContain('toJSON');
  });

  test("a custom adapter's response prints masked", async () => {
    const response = await base.create().get('/', { adapter: stubAdapter(), ...SECRETS });
    expect(inspect(response, { depth: null })).not.toContain('s3cret');
  });
});
