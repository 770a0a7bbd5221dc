import { execFileSync } from 'node:child_process';
import { findProgram } from './programs.mjs';

const CERTIFICATE_REQUEST =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=bench ' +
  '-addext subjectAltName=IP:127.0.0.1,DNS:localhost -keyout key.pem -out cert.pem';

/** Writes `key.pem` and `cert.pem`, for loopback. */
export function writeCertificate(folder) {
  execFileSync(findProgram('openssl', 'openssl'), CERTIFICATE_REQUEST.split(' '), {
    cwd: folder,
    stdio: 'pipe',
  });
}
