const users = Array.from({ length: 16 }, (_, id) => ({
  id,
  name: `User ${id}`,
  email: `user${id}@example.com`,
  age: 30,
}));
const body = Buffer.from(JSON.stringify({ users }));

export const description = `Keep-alive GET of ${body.length} bytes of JSON`;
export const inFlight = 50;

/** What each contender sends: a `method`, and perhaps `data` as a JSON body. */
export const request = { method: 'GET' };

export function respond(_request, response) {
  response.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': body.length }).end(body);
}

/** Kept cheap, as its cost is counted against every contender. */
export function isCorrect(status, data) {
  return (
    status === 200 && data.users.length === users.length && data.users.at(-1).email === users.at(-1).email
  );
}
