// A site with a login form that a CSRF token protects. Its one user is ada, with the password "demo password".
import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { report, serve } from './serve.mjs';

// The value is fixed so that the server of the next run knows it too.
const SESSION = 'session=8f14e45fceea167a';

const routes = {
  'GET /account': ({ cookies }) =>
    cookies.includes(SESSION)
      ? { body: '<h1>Ada has 3 open invoices</h1>' }
      : { status: 302, headers: { Location: '/login' } },

  'GET /login'() {
    const token = randomUUID();
    return {
      headers: { 'Set-Cookie': `csrf=${token}; Path=/login; HttpOnly` },
      body: `<form method="post">
        <input type="hidden" name="csrf" value="${token}">
        <input name="user"> <input name="password" type="password">
      </form>`,
    };
  },

  'POST /login'({ cookies, form }) {
    if (!cookies.includes(`csrf=${form.get('csrf')}`)) return { status: 403, body: 'Wrong CSRF token' };
    if (form.get('user') !== 'ada' || form.get('password') !== 'demo password')
      return { status: 303, headers: { Location: '/login' } };
    const cookie = `${SESSION}; Path=/; HttpOnly; Max-Age=3600`;
    return { status: 303, headers: { 'Set-Cookie': cookie, Location: '/account' } };
  },
};

export function startSite() {
  return serve(async (request, response, url) => {
    const route = `${request.method} ${url.pathname}`;
    const cookies = request.headers.cookie?.split('; ') ?? [];
    const form = new URLSearchParams(await text(request));
    const { status = 200, headers, body } = routes[route]?.({ cookies, form }) ?? { status: 404 };
    report(`${route} → ${status}`);
    response.writeHead(status, { 'Content-Type': 'text/html; charset=utf-8', ...headers }).end(body);
  });
}
