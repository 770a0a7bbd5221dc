// A unit test that needs no network. Run it with: node --test unit-test.mjs
import assert from 'node:assert/strict';
import { afterEach, beforeEach, test } from 'node:test';
import rezo from 'rezo';
import { mock } from 'rezo/testing';

// The code under test. In your project, import it from its own file.

const api = rezo.create({ baseURL: 'https://api.example.com', retry: { limit: 2, delay: 10 } });

async function findUser(id) {
  try {
    const { data } = await api.get('/users/{id}', { pathParams: { id } });
    return data;
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

async function placeOrder(item) {
  const { data } = await api.post('/orders', { item });
  return data.id;
}

// The tests. Each one gets a new mock.

let server;
let detach;

beforeEach(() => {
  server = mock();
  detach = server.attach(api);
});

afterEach(() => {
  detach();
  // This fails the test if it added a reply that no request asked for.
  server.assertDone();
});

test('finds a user', async () => {
  server.get('/users/{id}', ({ params }) => ({ json: { id: params.id, name: 'Ada' } }));

  assert.deepEqual(await findUser('7'), { id: '7', name: 'Ada' });
});

test('gives null for a user who does not exist', async () => {
  server.get('/users/{id}', { status: 404 });

  assert.equal(await findUser('8'), null);
});

test('gets past a lost connection and a 503', async () => {
  server.get('/users/7', [{ error: 'ECONNRESET' }, { status: 503 }, { json: { name: 'Ada' } }]);

  assert.equal((await findUser('7')).name, 'Ada');
  assert.equal(server.calls.length, 3);
});

test('sends an order as JSON', async () => {
  server.post('/orders', { status: 201, json: { id: 1 } });

  assert.equal(await placeOrder('tea'), 1);
  assert.deepEqual(server.calls[0].body, { item: 'tea' });
});
