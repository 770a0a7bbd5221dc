import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { adapters } from '../support/adapters';
import { installedPackage } from '../support/installed';
import { startNginx } from '../support/programs/nginx';
import { outputOf, runProgram } from '../support/program';

let project: string;
beforeAll(async () => {
  project = await installedPackage();
});

describe.each(adapters)('the installed package against nginx, on the %s adapter', (adapter) => {
  /** Runs a function body that has a `client` for the site, and gives what it returns. */
  async function withClient(baseURL: string, body: string) {
    const source = `
      import { writeFileSync } from 'node:fs';
      import { Rezo } from 'rezo/adapters/${adapter}';
      const client = new Rezo({ baseURL: '${baseURL}' });
      console.log(JSON.stringify(await (async () => { ${body} })()));
    `;
    return JSON.parse(await outputOf(runProgram(source, { cwd: project })));
  }

  test('logs in with a cookie that crosses the redirect and stays for later requests', async () => {
    const nginx = await startNginx({
      server: `
        location = /login {
          add_header Set-Cookie "session=s3cret; Path=/; HttpOnly";
          return 303 /account.json;
        }
        location = /account.json {
          if ($cookie_session != s3cret) { return 401; }
        }`,
      files: { 'account.json': '{"name":"Ada"}' },
    });

    const result = await withClient(
      nginx.url,
      `const refused = await client.get('/account.json').catch((error) => error.response.status);
       const { data, finalUrl } = await client.post('/login', { name: 'Ada' });
       const later = await client.get('/account.json');
       return { refused, data, finalUrl, later: later.data };`,
    );

    expect(result).toEqual({
      refused: 401,
      data: { name: 'Ada' },
      finalUrl: `${nginx.url}/account.json`,
      later: { name: 'Ada' },
    });
    await expect
      .poll(nginx.accessLog)
      .toEqual([
        'GET /account.json 401',
        'POST /login 303',
        'GET /account.json 200',
        'GET /account.json 200',
      ]);
  });

  test('retries a 503 until maintenance is over', async () => {
    const nginx = await startNginx({
      server: 'location / { if (!-f $document_root/open) { return 503; } }',
      files: { 'status.json': '{"up":true}' },
    });

    const result = await withClient(
      nginx.url,
      `let retries = 0;
       const onRetry = () => {
         if (++retries === 2) writeFileSync(${JSON.stringify(join(nginx.root, 'open'))}, '');
       };
       const { data, attempts } = await client.get('/status.json', { retry: { delay: 10, onRetry } });
       return { data, attempts };`,
    );

    expect(result).toEqual({ data: { up: true }, attempts: 3 });
    await expect
      .poll(nginx.accessLog)
      .toEqual(['GET /status.json 503', 'GET /status.json 503', 'GET /status.json 200']);
  });

  test('asks for gzip and decodes it', async () => {
    const rows = Array.from({ length: 5000 }, (_, id) => ({ id, city: 'Zürich' }));
    const nginx = await startNginx({
      server: `
        gzip on;
        gzip_types application/json;
        access_log access.log ratio;`,
      http: `log_format ratio '$gzip_ratio';`,
      files: { 'rows.json': JSON.stringify(rows) },
    });

    expect(await withClient(nginx.url, `return (await client.get('/rows.json')).data;`)).toEqual(rows);
    await expect.poll(async () => Number((await nginx.accessLog())[0])).toBeGreaterThan(2);
  });
});

test('the installed rezo/core with retry() and cookies() logs in, and retries with the session', async () => {
  const nginx = await startNginx({
    server: `
      location = /login {
        add_header Set-Cookie "session=s3cret; Path=/; HttpOnly";
        return 303 /account.json;
      }
      location / {
        if ($cookie_session != s3cret) { return 401; }
        if (-f $document_root/maintenance) { return 503; }
      }`,
    files: { 'account.json': '{"name":"Ada"}', 'orders.json': '[7]' },
  });
  const source = `
    import { rmSync, writeFileSync } from 'node:fs';
    import core from 'rezo/core';
    import { cookies, retry } from 'rezo/features';

    const client = core.create({ features: [retry({ limit: 2, delay: 10 }), cookies()] });
    client.defaults.baseURL = '${nginx.url}';
    const statusOf = (request) => request.then(({ status }) => status, (error) => error.response.status);

    const refused = await statusOf(client.get('/account.json'));
    const account = (await client.post('/login', { name: 'Ada' })).data;

    const maintenance = ${JSON.stringify(join(nginx.root, 'maintenance'))};
    writeFileSync(maintenance, '');
    const exhausted = await statusOf(client.get('/orders.json'));
    const orders = (await client.get('/orders.json', { retry: { onRetry: () => rmSync(maintenance) } })).data;
    console.log(JSON.stringify({ refused, account, exhausted, orders }));
  `;

  expect(JSON.parse(await outputOf(runProgram(source, { cwd: project })))).toEqual({
    refused: 401,
    account: { name: 'Ada' },
    exhausted: 503,
    orders: [7],
  });
  await expect
    .poll(nginx.accessLog)
    .toEqual([
      'GET /account.json 401',
      'POST /login 303',
      'GET /account.json 200',
      'GET /orders.json 503',
      'GET /orders.json 503',
      'GET /orders.json 503',
      'GET /orders.json 503',
      'GET /orders.json 200',
    ]);
});
