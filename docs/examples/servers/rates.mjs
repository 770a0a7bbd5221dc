// Serves exchange rates. With OFFLINE=1 it drops every connection, as a broken network does.
import { report, sendJson, serve } from './serve.mjs';

const RATES = new Map([
  ['/rates/EUR', 0.9],
  ['/rates/JPY', 150],
]);

// The cache finds an entry by its URL, so each run tries the same port first.
const PORT = 18_518;

function sendRate(request, response, { pathname }) {
  if (process.env.OFFLINE) return request.socket.destroy();
  const rate = RATES.get(pathname);
  report(`GET ${pathname} → ${rate ? 200 : 404}`);
  if (rate) sendJson(response, 200, { rate });
  else sendJson(response, 404, { error: 'No such currency' });
}

export const startRates = () => serve(sendRate, PORT).catch(() => serve(sendRate));
