import {
  createHash,
  generateKeyPairSync,
  randomBytes,
  sign,
  X509Certificate,
  type KeyObject,
} from 'node:crypto';
import { isIPv4 } from 'node:net';

// Node reads certificates but cannot make them, so this file writes the few DER structures of RFC 5280 itself.

const DAY = 86_400_000;
const AUTHORITY_NAME = 'rezo test authority';

function element(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  const size = content.length;
  const length = size < 0x80 ? [size] : size < 0x100 ? [0x81, size] : [0x82, size >> 8, size & 0xff];
  return Buffer.concat([Buffer.from([tag, ...length]), content]);
}

const sequence = (...parts: Buffer[]): Buffer => element(0x30, ...parts);
const identifier = (hex: string): Buffer => element(0x06, Buffer.from(hex, 'hex'));
const time = (date: Date): Buffer =>
  element(0x17, Buffer.from(date.toISOString().replace(/^\d\d|[-:T]|\.\d+/g, '')));
const extension = (id: Buffer, value: Buffer): Buffer => sequence(id, element(0x04, value));

const TRUE = element(0x01, Buffer.from([0xff]));
const VERSION_3 = element(0xa0, element(0x02, Buffer.from([2])));
const COMMON_NAME = identifier('550403');
const BASIC_CONSTRAINTS = identifier('551d13');
const ALTERNATIVE_NAMES = identifier('551d11');
const ECDSA_WITH_SHA256 = sequence(identifier('2a8648ce3d040302'));

const distinguishedName = (name: string): Buffer =>
  sequence(element(0x31, sequence(COMMON_NAME, element(0x0c, Buffer.from(name)))));

const alternativeName = (name: string): Buffer =>
  isIPv4(name) ? element(0x87, Buffer.from(name.split('.').map(Number))) : element(0x82, Buffer.from(name));

const authority = generateKeyPairSync('ec', { namedCurve: 'P-256' });

function certify(
  subject: string,
  publicKey: KeyObject,
  extensions: Buffer,
  expires: Date,
  issuer = authority,
): string {
  const body = sequence(
    VERSION_3,
    element(0x02, Buffer.from([1]), randomBytes(8)),
    ECDSA_WITH_SHA256,
    distinguishedName(AUTHORITY_NAME),
    sequence(time(new Date(Date.now() - 30 * DAY)), time(expires)),
    distinguishedName(subject),
    publicKey.export({ type: 'spki', format: 'der' }),
    element(0xa3, sequence(extensions)),
  );
  const signature = element(0x03, Buffer.from([0]), sign('sha256', body, issuer.privateKey));
  return new X509Certificate(sequence(body, ECDSA_WITH_SHA256, signature)).toString();
}

/** A PEM key and certificate from the test authority, for a server or a client. The first name is the subject. */
export function issueCertificate(
  names: string[],
  expires = new Date(Date.now() + 30 * DAY),
  issuer = authority,
) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const extensions = extension(ALTERNATIVE_NAMES, sequence(...names.map(alternativeName)));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }) as string,
    cert: certify(names[0], publicKey, extensions, expires, issuer),
  };
}

/**
 * The authority to trust (`ca`), and the `key` and `cert` of the test servers, made afresh for each test file.
 * TLS clients refuse a wildcard directly under a top-level domain, so the `.test` hosts are listed.
 */
export const certificates = {
  ca: certify(
    AUTHORITY_NAME,
    authority.publicKey,
    extension(BASIC_CONSTRAINTS, sequence(TRUE)),
    new Date(Date.now() + 30 * DAY),
  ),
  ...issueCertificate([
    'localhost',
    '127.0.0.1',
    'a.test',
    'b.test',
    'api.test',
    'example.test',
    '*.example.test',
  ]),
};

/** An authority with the name of the usual one and another key, and a way to issue its certificates. */
export function createNamesake() {
  const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const expires = new Date(Date.now() + 30 * DAY);
  return {
    ca: certify(AUTHORITY_NAME, keys.publicKey, extension(BASIC_CONSTRAINTS, sequence(TRUE)), expires, keys),
    issue: (names: string[]) => issueCertificate(names, expires, keys),
  };
}

/** A key, and a certificate that the key itself signed. */
export function selfSigned() {
  const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const names = extension(ALTERNATIVE_NAMES, sequence(alternativeName('127.0.0.1')));
  return {
    key: keys.privateKey.export({ type: 'pkcs8', format: 'pem' }) as string,
    cert: certify(AUTHORITY_NAME, keys.publicKey, names, new Date(Date.now() + DAY), keys),
  };
}

/** The hash of a certificate's key, as `tls.pins` takes it. */
export function pinOf(cert: string): string {
  const key = new X509Certificate(cert).publicKey.export({ type: 'spki', format: 'der' });
  return `sha256/${createHash('sha256').update(key).digest('base64')}`;
}
