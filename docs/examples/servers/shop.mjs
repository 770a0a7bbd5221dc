// An API of 50 orders, ten to a page. It allows four requests a second, revokes each token after three
// pages, and fails once with a 503.
import { randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { report, sendJson, serve } from './serve.mjs';

const ORDERS = Array.from({ length: 50 }, (_, index) => ({ id: index + 1, total: 100 + 7 * index }));
const PAGE_SIZE = 10;
const QUOTA = 4;

export function startShop() {
  const pagesLeft = new Map();
  let period = { end: 0, used: 0 };
  let hasFailed = false;

  async function issueToken(request) {
    const grant = new URLSearchParams(await text(request)).get('grant_type');
    const isKnown = request.headers.authorization === `Basic ${btoa('order-sync:demo-secret')}`;
    if (!isKnown || grant !== 'client_credentials') return [401, { error: 'invalid_client' }];
    const token = randomUUID();
    pagesLeft.set(`Bearer ${token}`, 3);
    return [200, { access_token: token, token_type: 'Bearer', expires_in: 3600 }];
  }

  function listOrders({ headers: { authorization } }, url) {
    const now = Date.now();
    if (now >= period.end) period = { end: now + 1000, used: 0 };
    const remaining = QUOTA - ++period.used;
    const reset = Math.ceil((period.end - now) / 1000);
    if (remaining < 0) return [429, { message: 'Too many requests' }, { 'Retry-After': reset }];
    const quota = { RateLimit: `limit=${QUOTA}, remaining=${remaining}, reset=${reset}` };

    if (!pagesLeft.get(authorization)) return [401, { message: 'The token is not valid' }, quota];
    const start = Number(url.searchParams.get('cursor')?.slice('after-'.length) ?? 0);
    if (start === 40 && !hasFailed) {
      hasFailed = true;
      return [503, { message: 'Try again' }, quota];
    }
    pagesLeft.set(authorization, pagesLeft.get(authorization) - 1);
    const end = start + PAGE_SIZE;
    const next_cursor = end < ORDERS.length ? `after-${end}` : null;
    return [200, { orders: ORDERS.slice(start, end), next_cursor }, quota];
  }

  return serve(async (request, response, url) => {
    const route = { '/oauth/token': issueToken, '/orders': listOrders }[url.pathname];
    const [status, body, headers] = (await route?.(request, url)) ?? [404, { message: 'No such route' }];
    report(`${request.method} ${request.url} → ${status}`);
    sendJson(response, status, body, headers);
  });
}
