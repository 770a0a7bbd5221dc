// Copies every order of a cursor-paginated API to orders.jsonl, within the API's rate limit.
// Run: node docs/examples/sync-api.mjs
import { createWriteStream } from 'node:fs';
import { rename } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import rezo from 'rezo';
import { oauth2 } from 'rezo/auth';
import { startShop } from './servers/shop.mjs';

const baseURL = await startShop(); // Put your API's address here.

const api = rezo.create({
  baseURL,
  timeout: 10_000,
  queue: { adaptive: true }, // Reads the rate-limit headers, and waits when the quota is used up.
  waitOnStatus: true, // Waits out a 429, which can still come if another program shares the quota.
  retry: { limit: 3, delay: 200 },
  features: [
    // Gets a token, and renews it before it expires or after a 401.
    oauth2({
      tokenUrl: `${baseURL}/oauth/token`,
      clientId: 'order-sync',
      clientSecret: process.env.SHOP_CLIENT_SECRET ?? 'demo-secret',
    }),
  ],
});

const orders = api.paginate('/orders', {
  items: ({ data }) => data.orders,
  next: ({ data }) => (data.next_cursor ? { params: { cursor: data.next_cursor } } : undefined),
});

let count = 0;
async function* lines() {
  for await (const order of orders) {
    count++;
    yield `${JSON.stringify(order)}\n`;
  }
}

try {
  // The last good copy stays in place until the new one is whole.
  await pipeline(lines, createWriteStream('orders.jsonl.part'));
  await rename('orders.jsonl.part', 'orders.jsonl');
  console.log(`Saved ${count} orders to orders.jsonl`);
} catch (error) {
  console.error(`The sync failed after ${count} orders: ${error.message}`);
  process.exitCode = 1;
}
