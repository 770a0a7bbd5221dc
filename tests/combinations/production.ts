// The rows of features.ts for safety, auth flows and resilience.
import { createHash, X509Certificate } from 'node:crypto';
import { awsSigV4, digest, oauth2 } from 'rezo/auth';
import { breaker, guard, idempotency } from 'rezo/features';
import { certificates } from '../support/certificates';
import { serve } from '../support/server';
import type { Variant } from './features';

const sha256 = (data: string | Buffer, encoding = 'hex') =>
  createHash('sha256').update(data).digest(encoding);

function isDigestRight({ headers, method, request }): boolean {
  const fields = [...(headers.authorization ?? '').matchAll(/(\w+)="?([^",]*)/g)];
  const { nc, cnonce, response } = Object.fromEntries(fields.map(([, name, value]) => [name, value]));
  const parts = [sha256('ada:zone:secret'), 'n1', nc, cnonce, 'auth', sha256(`${method}:${request.url}`)];
  return response === sha256(parts.join(':'));
}

/** A client has one way to authorize. */
export const AUTH_FLOWS: Record<string, Variant> = {
  digest: {
    features: () => [digest({ username: 'ada', password: 'secret' })],
    obstacle: (exchange) =>
      !isDigestRight(exchange) && {
        status: 401,
        headers: { 'www-authenticate': 'Digest realm="zone", nonce="n1", qop="auth", algorithm=SHA-256' },
      },
  },
  oauth2: {
    async features({ isSecure }) {
      const tokens = ['stale'];
      // A host with pins takes no http: request, not even for a token.
      const { url } = await serve(
        (_request, response) =>
          response.setHeader('content-type', 'application/json').end(
            JSON.stringify({
              access_token: tokens.pop() ?? 'fresh',
              token_type: 'Bearer',
              expires_in: 3600,
            }),
          ),
        { tls: isSecure },
      );
      return [oauth2({ tokenUrl: url, clientId: 'app', clientSecret: 'secret' })];
    },
    obstacle: ({ headers }) => headers.authorization !== 'Bearer fresh' && { status: 401 },
  },
  awsSigV4: {
    features: () => [
      awsSigV4({
        region: 'eu-west-1',
        service: 's3',
        credentials: { accessKeyId: 'ID', secretAccessKey: 'secret' },
      }),
    ],
    inspect({ call, headers, text }) {
      if (!headers.authorization?.startsWith('AWS4-HMAC-SHA256 ')) call.report('a request was not signed');
      if (![sha256(text), 'UNSIGNED-PAYLOAD'].includes(headers['x-amz-content-sha256']))
        call.report('the signature was for another body');
    },
  },
};

const publicKey = new X509Certificate(certificates.cert).publicKey.export({ type: 'spki', format: 'der' });
const pins = { '127.0.0.1': [`sha256/${sha256(publicKey, 'base64')}`] };

export const PRODUCTION: Record<string, Record<string, Variant>> = {
  guard: { on: { features: () => [guard({ allow: ['127.0.0.1'] })] } },
  connection: {
    'pinned TLS': { isSecure: true, options: () => ({ tls: { ca: certificates.ca, pins } }) },
    'from another address': {
      options: () => ({ localAddress: '127.0.0.2' }),
      inspect: ({ call, request: { socket } }) =>
        socket.remoteAddress !== '127.0.0.2' && call.report(`a request came from ${socket.remoteAddress}`),
    },
  },
  // A case fails too few times to open it, so it must change nothing.
  breaker: { on: { features: () => [breaker({ minRequests: 100 })] } },
  idempotency: {
    on: {
      features: () => [idempotency()],
      repeatsUnderRetry: ['POST'],
      inspect({ call, method, headers, page }) {
        if (method !== 'POST') return;
        const key = headers['idempotency-key'];
        const owners = (call.run.keys ??= new Map());
        const owner = `${call.index} ${call.round} ${page}`;
        if (!owners.has(key) && ![...owners.values()].includes(owner)) owners.set(key, owner);
        if (!key || owners.get(key) !== owner) call.report('a POST did not have a key of its own');
      },
    },
  },
};
