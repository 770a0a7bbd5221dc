// The API that the quick start calls. It runs until you press Ctrl-C.
// Run: node docs/examples/servers/practice.mjs [port]
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { report, sendJson } from './serve.mjs';

const USERS = [
  { id: 1, name: 'Ada' },
  { id: 2, name: 'Grace' },
];
let flakyCalls = 0;

const routes = {
  'GET /users': () => [200, USERS],
  'POST /users': (request) =>
    json(request).then(
      (fields) => [201, { id: USERS.length + 1, ...fields }],
      () => [400, { error: 'The body must be JSON' }],
    ),
  'POST /login': () => [302, {}, { 'Set-Cookie': 'session=abc123; HttpOnly', Location: '/me' }],
  'GET /me': ({ headers }) =>
    headers.cookie?.includes('session=abc123') ? [200, USERS[0]] : [401, { error: 'Log in first' }],
  'GET /flaky': () => (++flakyCalls % 3 ? [503, { error: 'Unavailable' }] : [200, { ok: true }]),
};

function findUser(path) {
  const user = USERS.find(({ id }) => path === `/users/${id}`);
  return user ? [200, user] : [404, { error: path.startsWith('/users/') ? 'No such user' : 'Not found' }];
}

const server = createServer(async (request, response) => {
  const [path] = request.url.split('?');
  const [status, body, headers] = (await routes[`${request.method} ${path}`]?.(request)) ?? findUser(path);
  report(`${request.method} ${request.url} → ${status}`);
  sendJson(response, status, body, headers);
});
server.listen(Number(process.argv[2] ?? 3000), '127.0.0.1', () =>
  console.log(`Listening on http://127.0.0.1:${server.address().port}`),
);
