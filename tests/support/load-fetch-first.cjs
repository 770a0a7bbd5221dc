// On the newest Node, importing `node:http` makes undici's global dispatcher, which rezo must then take for the
// program's own. The fault tests are about rezo's own connections, so this lets rezo load Node's fetch first.
const rezo = require('../../dist/index.cjs');

if (process.argv[1]?.includes('workers'))
  void rezo.get('http://127.0.0.1', { adapter: 'fetch', env: { fetch: async () => new Response() } });
