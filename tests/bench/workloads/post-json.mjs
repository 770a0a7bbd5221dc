import { small } from '../harness/documents.mjs';

export const title = '1 kB JSON POST';
export const inFlight = 50;
export const request = { method: 'POST', path: '/users', data: small.value };
export const site = {
  locations: `
    location = /users {
      if ($request_method != POST) { return 405; }
      if ($content_type !~ ^application/json) { return 415; }
      return 201 '{"received":$content_length}';
    }`,
};
export const isCorrect = ({ status, data }) => status === 201 && data.received === small.text.length;
