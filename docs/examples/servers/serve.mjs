// What the recipes' demo servers share.
import { once } from 'node:events';
import { createServer } from 'node:http';

/** Starts a loopback server that ends with the program, and gives its origin. */
export async function serve(handle, port = 0) {
  // A proxy in the environment could not reach a server on this machine.
  process.env.no_proxy = ['127.0.0.1', process.env.no_proxy ?? process.env.NO_PROXY].filter(Boolean).join();

  const server = createServer((request, response) =>
    handle(request, response, new URL(request.url, `http://${request.headers.host}`)),
  );
  server.on('connection', (socket) => socket.unref());
  await once(server.listen(port, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** Prints one line of what the server saw, to show what the client does by itself. */
export function report(text) {
  console.log(`   server: ${text}`);
}

export function sendJson(response, status, body, headers = {}) {
  response.writeHead(status, { 'Content-Type': 'application/json', ...headers }).end(JSON.stringify(body));
}
