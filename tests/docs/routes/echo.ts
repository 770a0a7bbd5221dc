import type { Routes } from '../example-server';

export default (): Routes => ({
  /** Describes the request. `body` is its text; `json` and `form` are there when the content type says so. */
  '/echo': ({ json, request, url }) => {
    const { method, headers } = request;
    const type = headers['content-type'] ?? '';
    const body = request.body.toString();
    json({
      method,
      url: request.url,
      query: Object.fromEntries(url.searchParams),
      headers,
      body,
      json: type.includes('json') && body ? JSON.parse(body) : undefined,
      form: type.includes('urlencoded') ? Object.fromEntries(new URLSearchParams(body)) : undefined,
    });
  },
});
