import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { serve } from '../support/server';

const require = createRequire(import.meta.url);
const builds = {
  modules: async () => [
    (await import('../../dist/esm/core.mjs')).default,
    await import('../../dist/esm/auth.mjs'),
  ],
  commonJs: async () => [require('../../dist/browser/core.cjs'), require('../../dist/browser/auth.cjs')],
};

test.each(Object.keys(builds))(
  'the browser build of %s has oauth2 and digest, and refuses awsSigV4',
  async (name) => {
    const [core, { oauth2, digest, awsSigV4 }] = await builds[name]();
    const { url } = await serve(({ url: path, headers: { authorization } }, response) => {
      if (path === '/token') return response.end('{"access_token":"a"}');
      const challenge = 'Digest realm="r", nonce="n", qop="auth", algorithm=SHA-256';
      return response
        .writeHead(authorization ? 200 : 401, { 'www-authenticate': challenge })
        .end(authorization);
    });
    const sentWith = async (feature) => (await core.create({ features: [feature] }).post(url, 'body')).data;
    expect(await sentWith(oauth2({ tokenUrl: `${url}/token`, clientId: 'a', refreshToken: 'r' }))).toBe(
      'Bearer a',
    );
    expect(await sentWith(digest({ username: 'a', password: 'b' }))).toMatch(
      /nc=00000001, .* response="\w{64}"/,
    );
    const credentials = { accessKeyId: 'a', secretAccessKey: 'b' };
    expect(() => awsSigV4({ region: 'a', service: 's3', credentials })).toThrow(
      'not supported in the browser',
    );
  },
);
