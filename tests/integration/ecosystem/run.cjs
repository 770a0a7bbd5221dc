// Usage: node run.cjs <program> <require|import>
const { once } = require('node:events');
const http = require('node:http');
const { buffer } = require('node:stream/consumers');

const [program, loader] = process.argv.slice(2);
const servers = [];

/** Starts a recording server. `answer(request, count)` gives its `{ status, headers, json }`. */
async function serve(answer) {
  const requests = [];
  const server = http.createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const bytes = await buffer(incoming);
    const request = { method, url, headers, bytes, text: bytes.toString() };
    const reply = answer(request, requests.push(request));
    if (reply === 'reset') return incoming.socket.destroy();
    if (reply === 'hang') return;
    response.writeHead(reply.status ?? 200, { 'content-type': 'application/json', ...reply.headers });
    response.end(JSON.stringify(reply.json));
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

async function main() {
  const load = loader === 'import' ? (name) => import(name) : async (name) => require(name);
  const loadDefault = async (name) => (loader === 'import' ? (await import(name)).default : require(name));
  await require(`./${program}.cjs`)({ axios: await loadDefault('axios'), load, loadDefault, serve });
  for (const server of servers) server.close().closeAllConnections();
  console.log('finished');
}

main();
