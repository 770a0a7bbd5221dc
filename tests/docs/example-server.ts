import type { ServerResponse } from 'node:http';
import { serve, type Handler, type TestServer } from '../support/server';

export interface Exchange {
  request: Parameters<Handler>[0];
  response: ServerResponse;
  url: URL;
  /** The `:name` segments of the route. */
  params: Record<string, string>;
  json(body: unknown, status?: number, headers?: Record<string, string>): void;
}

/** Handlers by pattern: `GET /users/:id`, or `/echo` for every method. */
export type Routes = Record<string, (exchange: Exchange) => unknown>;

// Every file in routes/ exports a function that makes its routes, so each example starts from fresh state.
const routeFiles = import.meta.glob<() => Routes>('./routes/*.ts', { eager: true, import: 'default' });

/** The server that stands in for https://api.example.com. */
export function serveExamples(): Promise<TestServer> {
  const routes = Object.values(routeFiles)
    .flatMap((makeRoutes) => Object.entries(makeRoutes()))
    .map(([pattern, handle]) => ({ pattern: compile(pattern), handle }));

  return serve((request, response) => {
    const url = new URL(request.url!, `http://${request.headers.host}`);
    const json: Exchange['json'] = (body, status = 200, headers = {}) => {
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(body));
    };
    for (const { pattern, handle } of routes) {
      const match = pattern.exec(`${request.method} ${url.pathname}`);
      if (match) return handle({ request, response, url, params: { ...match.groups }, json });
    }
    json({ error: 'Not found' }, 404);
  });
}

function compile(pattern: string): RegExp {
  const expression = pattern
    .replaceAll('.', '\\.')
    .replace(/^\//, '\\w+ /')
    .replace(/^GET /, '(GET|HEAD) ')
    .replace(/:(\w+)/g, '(?<$1>[^/]+)');
  return new RegExp(`^${expression}$`);
}
