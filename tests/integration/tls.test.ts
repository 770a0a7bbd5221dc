import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import rezo from 'rezo';
import { afterAll, describe, expect, test } from 'vitest';
import { alice, ca, tlsCases } from '../features/tls/cases';
import { certificates, createNamesake, pinOf } from '../support/certificates';
import { failureOf } from '../support/failure';
import { startNginx } from '../support/programs/nginx';
import { login, startMicrosocks, startTinyproxy } from '../support/programs/proxy-programs';

const folder = mkdtempSync(join(tmpdir(), 'rezo-tls-'));
afterAll(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'ca.pem'), ca);
writeFileSync(join(folder, 'alice.pem'), alice.cert + alice.key);
const passphrase = 'pass:word';
execFileSync('openssl', ['pkcs12', '-export', '-in', 'alice.pem', '-out', 'alice.p12', '-passout', 'stdin'], {
  cwd: folder,
  input: passphrase,
});
const pfx = readFileSync(join(folder, 'alice.p12'));

const startDemanding = () =>
  startNginx({
    server: `
      ssl_client_certificate ${join(folder, 'ca.pem')};
      ssl_verify_client on;
      location / { return 200 "$ssl_client_s_dn $remote_addr $server_protocol"; }`,
  });

describe('on curl', () => tlsCases('curl'));

describe.each(['http', 'http2', 'undici', 'fetch', 'curl'])(
  'nginx demands a certificate, on %s',
  (adapter) => {
    const protocol = adapter === 'http2' ? 'HTTP/2.0' : 'HTTP/1.1';
    const pins = { '127.0.0.1': pinOf(certificates.cert) };

    test('and gets it from PEM or PKCS #12', async () => {
      const { secureUrl } = await startDemanding();
      const api = rezo.create({ adapter, baseURL: secureUrl, localAddress: '127.0.0.7', tls: { ca, pins } });
      for (const tls of [alice, { pfx, passphrase }])
        expect((await api.get('/', { tls })).data).toBe(`CN=alice 127.0.0.7 ${protocol}`);
      for (const tls of [{}, createNamesake().issue(['mallory'])])
        expect((await failureOf(api.get('/', { tls }))).status).toBe(400);
      const error = await failureOf(api.get('/', { tls: { pfx, passphrase: 'not this one' } }));
      expect(error.message).toContain('tls.passphrase does not open it');
      expect(JSON.stringify(error)).not.toMatch(/not this one|"type":"Buffer"/);
    });

    test.each([
      ['http', startTinyproxy],
      ['socks5', startMicrosocks],
    ])('and gets it through a real %s proxy', async (protocol, start) => {
      const { secureUrl } = await startDemanding();
      const proxy = { protocol, host: '127.0.0.1', port: (await start()).port, auth: login };
      const { data } = await rezo.get(secureUrl, { adapter, proxy, tls: { ca, pins, ...alice } });
      expect(data).toMatch(/^CN=alice /);
    });
  },
);
