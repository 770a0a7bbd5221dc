import rezo from 'rezo';
import { describe, expect, test } from 'vitest';
import { adapters } from '../../support/adapters';
import { certificates, issueCertificate, selfSigned } from '../../support/certificates';
import { failureOf } from '../../support/failure';
import { serve } from '../../support/server';

const senders =
  process.env.FAULTS_ON === 'curl'
    ? [{ adapter: 'curl' }]
    : [...adapters.map((adapter) => ({ adapter })), { adapter: 'http', httpVersion: 2 }];

describe.each(senders)('advice with %j', (sender) => {
  const adviceFor = async (url: string, config = {}) =>
    (await failureOf(rezo.get(url, { ...sender, ...config }))).suggestion;
  const secure = async (tls) => (await serve((_, response) => response.end(), { tls })).url;
  const trusting = { tls: { ca: certificates.ca } };

  test('https to a plain port', async () => {
    const { url } = await serve((_, response) => response.end());
    expect(await adviceFor(url.replace('http', 'https'))).toMatch(/^This port does not speak TLS/);
  });

  test('http to a TLS port', async () => {
    expect(await adviceFor((await secure(true)).replace('https', 'http'), { httpVersion: 1 })).toMatch(
      /use https:/,
    );
    const { url } = await serve((_, response) =>
      response.writeHead(400).end('The plain HTTP request was sent to HTTPS port'),
    );
    expect(await adviceFor(url, { httpVersion: 1 })).toBe('This port speaks TLS. Use https://.');
  });

  test('a certificate without the one that signed it', async () => {
    expect(await adviceFor(await secure(true))).toMatch(/intermediate certificate.*tls\.extraCa/);
  });

  test('a chain up to an unknown authority', async () => {
    expect(await adviceFor(await secure({ ca: certificates.ca }))).toMatch(/not trusted.*tls\.extraCa/);
  });

  test('an expired certificate', async () => {
    const url = await secure(issueCertificate(['127.0.0.1'], new Date(Date.now() - 60_000)));
    expect(await adviceFor(url, trusting)).toMatch(/has expired/);
  });

  test('a certificate for another name', async () => {
    expect(await adviceFor(await secure(issueCertificate(['a.test'])), trusting)).toMatch(/other names/);
  });

  test('a self-signed certificate', async () => {
    expect(await adviceFor(await secure(selfSigned()))).toMatch(/is self-signed/);
  });
});
