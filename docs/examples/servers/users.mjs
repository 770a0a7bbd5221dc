// The API that typed-paths/openapi.yaml describes. Its first GET fails with a 503.
import { json } from 'node:stream/consumers';
import { report, sendJson, serve } from './serve.mjs';

export function startUsers() {
  const users = [{ id: 1, name: 'Ada' }];
  let reads = 0;

  async function answer(request, url) {
    if (request.method === 'POST') {
      users.push({ id: users.length + 1, name: (await json(request)).name });
      return [201, users.at(-1)];
    }
    if (++reads === 1) return [503, { message: 'Try again' }];
    const user = users.find(({ id }) => url.pathname === `/users/${id}`);
    return user ? [200, user] : [404, { message: 'No such user' }];
  }

  return serve(async (request, response, url) => {
    const [status, body] = await answer(request, url);
    report(`${request.method} ${url.pathname} → ${status}`);
    sendJson(response, status, body);
  });
}
