import type { Routes } from '../example-server';

export default (): Routes => ({
  'GET /camera/status': ({ json, request }) =>
    request.headers.authorization?.startsWith('Digest username="ada"')
      ? json({ recording: true })
      : json({}, 401, { 'www-authenticate': 'Digest realm="camera", nonce="abc", qop="auth"' }),
  'POST /oauth/token': ({ json }) =>
    json({ access_token: 'issued', refresh_token: 'second', token_type: 'Bearer', expires_in: 3600 }),
  'GET /oauth/reports': ({ json, request }) =>
    json(['sales'], request.headers.authorization === 'Bearer issued' ? 200 : 401),
  'PUT /bucket/:key': ({ json, request }) =>
    json({}, request.headers.authorization?.startsWith('AWS4-HMAC-SHA256 ') ? 200 : 403),
});
