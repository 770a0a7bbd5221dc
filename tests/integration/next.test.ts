import { type ChildProcess, spawn } from 'node:child_process';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bareProjectWith, packedTarball } from '../support/installed';
import { runCommand } from '../support/program';
import { launchChromium } from '../support/programs/chromium.mjs';
import { serve } from '../support/server';

const NEXT = 'node_modules/next/dist/bin/next';

function urlOf(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let printed = '';
    server.stdout!.on('data', (text) => {
      const url = /(http:\/\/127\.0\.0\.1:\d+)[^]*Ready/.exec((printed += text))?.[1];
      if (url) resolve(url);
    });
    server.on('exit', () => reject(new Error(`Next.js ended early\n${printed}`)));
  });
}

test('a Next.js app builds, and calls from a client component, a route handler and edge middleware', async () => {
  const packages = ['next@16.5.2', 'react@19.3.1', 'react-dom@19.3.1'];
  const cwd = await bareProjectWith(`axios@file:${await packedTarball()}`, ...packages);
  await cp(join(import.meta.dirname, 'next'), cwd, { recursive: true });
  const origin = await serve(({ url, body }, response) => {
    if (url === '/redirect') return response.writeHead(307, { location: '/' }).end();
    response.end(JSON.stringify({ received: JSON.parse(`${body}`) }));
  });
  const env = { NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1', NODE_ENV: 'production', ORIGIN: origin.url };

  const built = await runCommand(process.execPath, [NEXT, 'build'], { cwd, env, timeout: 400_000 });
  expect(built.code, built.stdout + built.stderr).toBe(0);
  expect(built.stdout + built.stderr).not.toMatch(/node_modules|warning|not found/i);

  const server = spawn(process.execPath, [NEXT, 'start', '--hostname', '127.0.0.1', '--port', '0'], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  const url = await urlOf(server);
  const read = async (path: string) => (await fetch(url + path)).json();

  // Only the edge runtime has this global, and it is a string.
  expect(await read('/edge')).toEqual({ received: { from: 'string' } });
  expect(await read('/api')).toEqual({
    code: 'ERR_NOT_SUPPORT',
    message: expect.stringContaining('could not load the undici package'),
  });

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  expect(await page.textContent('output')).toBe('{"received":{"from":"client"}}');
}, 600_000);
