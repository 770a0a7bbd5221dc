// Calls an API whose paths, parameters and bodies TypeScript checks against its OpenAPI description.
// Run, on Node 22.18 or later: node docs/examples/typed-paths/main.mts
// After a change to the description: npx openapi-typescript openapi.yaml -o schema.d.mts
import createClient from 'openapi-fetch';
import rezo from 'rezo';
import { startUsers } from '../servers/users.mjs';
import type { paths } from './schema.d.mts';

const baseUrl = await startUsers(); // Put your API's address here.

// openapi-fetch brings the types. Its requests go through this client, with all of the client's options.
const client = rezo.create({ timeout: 10_000, retry: { limit: 2, delay: 100 } });
const api = createClient<paths>({ baseUrl, fetch: client.fetch });

const created = await api.POST('/users', { body: { name: 'Grace' } });
if (!created.data) throw new Error(`The user was not created: status ${created.response.status}`);

for (const id of [created.data.id, 99]) {
  // As with fetch, an error status is a result and not an exception.
  const { data, error, response } = await api.GET('/users/{id}', { params: { path: { id } } });
  if (data) console.log(`User ${data.id} is ${data.name}`);
  else console.log(`User ${id} gave ${response.status}: ${error?.message}`);
}
