import type { Routes } from '../example-server';

export default (): Routes => {
  let flakyCalls = 0;
  let limitedCalls = 0;

  return {
    '/status/:code': ({ json, params }) => json({ status: Number(params.code) }, Number(params.code)),
    '/redirect': ({ response, url }) =>
      response.writeHead(302, { location: url.searchParams.get('to') ?? '/users/1' }).end(),
    /** Fails twice, then answers. */
    '/flaky': ({ json }) => (++flakyCalls <= 2 ? json({ error: 'Unavailable' }, 503) : json({ ok: true })),
    /** Asks for one wait, then answers. */
    '/limited': ({ json }) =>
      ++limitedCalls === 1 ? json({ error: 'Slow down' }, 429, { 'retry-after': '1' }) : json({ ok: true }),
    /** Answers after `?ms=`, or two seconds. */
    '/slow': ({ json, response, url }) => {
      const timer = setTimeout(() => json({ ok: true }), Number(url.searchParams.get('ms') ?? 2000));
      response.on('close', () => clearTimeout(timer));
    },
  };
};
