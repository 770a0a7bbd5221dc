// A base URL, params, two interceptors, a jar that holds a cookie, and retry. Each but retry leaves a trace to check.
import { small } from '../harness/documents.mjs';

export const title = 'Fully configured instance';
export const inFlight = 50;
export const request = {
  method: 'GET',
  path: '/api/users.json',
  instance: {
    params: { page: 2, sort: 'name' },
    cookie: 'session=s3cret; Path=/',
    retries: 3,
    onRequest(config) {
      config.headers.set('X-Trace', 'on');
      return config;
    },
    onResponse(response) {
      response.data.intercepted = true;
      return response;
    },
  },
};
export const site = {
  files: { 'api/users.json': small.text },
  locations: `
    location = /api/users.json {
      if ($cookie_session != s3cret) { return 401; }
      if ($args != "page=2&sort=name") { return 400; }
      if ($http_x_trace != on) { return 400; }
    }`,
};
export const isCorrect = (response) => small.isCorrect(response) && response.data.intercepted === true;
