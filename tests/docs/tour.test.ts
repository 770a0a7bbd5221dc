import { expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/program';
import { closedPort, serve } from '../support/server';

const start = (...args: string[]) => runCommand('npm', ['start', '--silent', '--', ...args]);

test('npm start tours a login, a retry, a rate-limit wait, a child client and a resumed download', async () => {
  const output = await outputOf(start());

  expect(output).toMatch(/POST \/login → 302\s+server: GET \/me → 200\s+Logged in as Ada/);
  expect(output).toMatch(/GET \/report → 503[^]*GET \/report → 200\s+Got "ready" on attempt 2/);
  expect(output).toMatch(/GET \/search → 429\s+server: GET \/search → 200\s+Got 3 results/);
  expect(output).toContain('The child is Ada of team engines; the parent has team none');
  expect(output).toMatch(/Cut off[^]*206, from byte \d+[^]*█{30} 100%[^]*Saved 1000000 bytes in 2 attempts/);
});

test('npm start with a URL prints its status, timing and body', async () => {
  const server = await serve((_request, response) => response.end('{"kept": "as sent"}'));

  expect(await outputOf(start(server.url))).toMatch(/^200 OK\n\d+ ms.*\n\n\{"kept": "as sent"\}$/);
});

test('npm start with a URL prints an error status like any other', async () => {
  const server = await serve((_request, response) => response.writeHead(404).end('gone'));

  expect(await outputOf(start(server.url))).toMatch(/^404 Not Found\n[^]*gone$/);
});

test('npm start names the cause when the URL cannot be fetched', async () => {
  const refused = await start(`http://127.0.0.1:${await closedPort()}`);
  const invalid = await start('not a url');

  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('ECONNREFUSED') });
  expect(invalid).toMatchObject({ code: 1, stderr: expect.stringContaining('not a url') });
});
