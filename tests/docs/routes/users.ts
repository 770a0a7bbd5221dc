import type { Exchange, Routes } from '../example-server';

/** The fields of a JSON or URL-encoded body. */
function fieldsOf({ body, headers }: Exchange['request']): object {
  const type = headers['content-type'] ?? '';
  if (type.includes('json') && body.length > 0) return JSON.parse(body.toString());
  return type.includes('urlencoded') ? Object.fromEntries(new URLSearchParams(body.toString())) : {};
}

export default (): Routes => {
  const users = [
    { id: 1, name: 'Ada' },
    { id: 2, name: 'Grace' },
  ];

  return {
    'GET /users': ({ json }) => json(users),
    'POST /users': ({ json, request }) => {
      users.push({ id: users.length + 1, name: '', ...fieldsOf(request) });
      json(users.at(-1), 201);
    },
    '/users/:id': ({ json, params, request, response }) => {
      const user = users.find(({ id }) => id === Number(params.id));
      if (!user) return json({ error: 'No such user' }, 404);
      if (request.method === 'DELETE') return response.writeHead(204).end();
      json(Object.assign(user, fieldsOf(request)));
    },

    '/login': ({ response }) =>
      response.writeHead(302, { 'set-cookie': 'session=abc123; Path=/; HttpOnly', location: '/me' }).end(),
    '/me': ({ json, request }) =>
      request.headers.cookie?.includes('session=abc123')
        ? json(users[0])
        : json({ error: 'Log in first' }, 401),
  };
};
