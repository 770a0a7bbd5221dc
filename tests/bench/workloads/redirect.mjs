import { small } from '../harness/documents.mjs';

export const title = 'Redirect with cookies';
export const inFlight = 50;
export const request = { method: 'GET', path: '/login', cookies: true };
export const site = {
  files: { 'account.json': small.text },
  locations: `
    location = /login {
      add_header Set-Cookie "session=s3cret; Path=/; HttpOnly";
      return 302 /account.json;
    }
    location = /account.json {
      if ($cookie_session != s3cret) { return 401; }
    }`,
};
export const { isCorrect } = small;
