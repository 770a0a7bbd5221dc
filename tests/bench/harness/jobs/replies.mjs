// What the routes of several areas share.

/** A route that reads the request's body, and then answers. */
export function reply(body, headers = {}, status = 200) {
  const bytes = Buffer.from(body);
  const all = { 'content-type': 'application/json', 'content-length': bytes.length, ...headers };
  return (request, response) => request.resume().on('end', () => response.writeHead(status, all).end(bytes));
}

/** A route that answers `{ received }`, the size of the request's body. */
export function count(request, response) {
  let received = 0;
  request.on('data', (chunk) => (received += chunk.length));
  request.on('end', () => {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ received }));
  });
}
