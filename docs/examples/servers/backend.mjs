// The application behind the reverse proxy. /clock streams five lines, and any other path returns the body.
import { setTimeout as sleep } from 'node:timers/promises';
import { report, serve } from './serve.mjs';

export async function startBackend() {
  const origin = await serve(async (request, response, { pathname }) => {
    report(`${request.method} ${pathname} for ${request.headers['x-forwarded-for']}`);
    if (pathname !== '/app/clock') return request.pipe(response);
    for (let tick = 1; tick <= 5 && !response.destroyed; tick++) {
      response.write(`tick ${tick}\n`);
      await sleep(200);
    }
    response.end();
  });
  return `${origin}/app`;
}
