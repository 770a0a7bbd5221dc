import { setTimeout as delay } from 'node:timers/promises';
import { serve } from '../support/server';
import { dataOf, ownersIn, secretOf, secretsIn } from './marks';

/** All that a request shows, with Basic credentials decoded. */
function textOf({ url, headers, body }) {
  const basic = /^Basic (.+)/.exec(headers.authorization ?? '')?.[1];
  return `${url} ${JSON.stringify(headers)} ${body} ${basic ? atob(basic) : ''}`;
}

/** The users' API, and another origin that it sends them to. Each reports what should not have reached it. */
export async function serveOrigins(random, problems: string[]) {
  const counts = { refreshes: 0, elsewhere: 0, cookies: 0 };
  const other = await serve((request, response) => {
    counts.elsewhere++;
    const text = textOf(request);
    if (secretsIn(text).length > 0) problems.push(`another origin got ${text}`);
    response.writeHead(200, { 'content-type': 'application/json' }).end('["public"]\n');
  });

  // Cookies go by the host, whatever the port.
  other.url = other.url.replace('127.0.0.1', 'localhost');

  const tried = new Set<string>();
  const home = await serve(async (request, response) => {
    const text = textOf(request);
    // The request id says who really made the call. It must not keep cache entries apart.
    const id = String(request.headers['x-request-id']);
    const user = id.slice(0, 3);
    if (String(ownersIn(text)) !== user) problems.push(`a call of ${user} was sent as ${text}`);
    if (text.includes('session=')) counts.cookies++;
    await delay(random.integer(0, 2));

    const route = request.url.split(/[/?]/)[1];
    response.setHeader('content-type', 'application/json');
    if (text.includes('Expired')) {
      counts.refreshes++;
      return response.writeHead(401).end();
    }
    if ((route === 'flaky' || route === 'limited') && !tried.has(id)) {
      tried.add(id);
      return response.writeHead(route === 'flaky' ? 503 : 429, { 'retry-after': '0' }).end();
    }
    const secrets = secretsIn(text);
    if (secrets.length > 0) response.setHeader('set-cookie', `session=${secretOf(user, 'Session')}; Path=/`);
    if (route === 'fail') {
      const body = { message: `Not for ${secrets[0]}`, refresh_token: secretOf(user, 'Refresh') };
      return response.writeHead(400).end(JSON.stringify(body));
    }
    if (route === 'away' || route === 'moved')
      return response
        .writeHead(307, {
          location: route === 'away' ? `${other.url}/` : `/data/0${new URL(request.url, other.url).search}`,
        })
        .end();
    if (route === 'linked') response.setHeader('link', `<${other.url}/>; rel=next`);
    // There is no Vary, so only the client can keep the users apart.
    response.writeHead(200, { 'cache-control': 'max-age=60' }).end(`["${dataOf(user)}"]\n`);
  });
  return { home, other, counts };
}
