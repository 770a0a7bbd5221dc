import type { Routes } from '../example-server';

export default (): Routes => {
  let refreshes = 0;
  return {
    'POST /token': ({ response }) => response.end(`token-${++refreshes}`),
    '/private': ({ json, request }) =>
      json({ refreshes }, request.headers.authorization === `Bearer token-${refreshes}` ? 200 : 401),
  };
};
