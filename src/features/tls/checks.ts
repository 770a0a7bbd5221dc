import {
  badOption,
  type Check,
  checkOption,
  closedGroup,
  isText,
  type RequestConfig,
  RezoError,
  TEXT,
} from '../../core/index';
import { asBuffer } from '../../runtime/buffer';
import { loadNet } from '../../runtime/builtins';
import { isPlainObject, listOf } from '../../runtime/kinds';
import { pinnedName } from './pins';
import type { Pem, TlsOptions } from './types';

const PIN = /^sha256\/[A-Za-z\d+/]{42}[AEIMQUYcgkosw048]=$/;
const HOST_NAME = /^[\w-]+(\.[\w-]+)*$/;

function holds(value: unknown, label: string): boolean {
  const content = ArrayBuffer.isView(value) ? asBuffer(value) : value;
  return (isText(content) || Buffer.isBuffer(content)) && (content as string).includes(`${label}-----`);
}

const AUTHORITIES: Check = {
  takes: 'the contents of one or more PEM certificate files (read the file, if this is a path)',
  accepts: (value: Pem | Pem[]) =>
    listOf(value).length > 0 && listOf(value).every((each) => holds(each, 'CERTIFICATE')),
};

const SETTINGS: Check = closedGroup({
  ca: AUTHORITIES,
  extraCa: AUTHORITIES,
  cert: {
    takes: 'the contents of a PEM certificate file (read the file, if this is a path)',
    accepts: (value) => holds(value, 'CERTIFICATE'),
  },
  key: {
    takes: 'the contents of a PEM private key file (read the file, if this is a path)',
    accepts: (value) => holds(value, 'PRIVATE KEY'),
  },
  pfx: {
    takes: 'the bytes of a PKCS #12 file (read the file, if this is a path)',
    accepts: (value: Uint8Array) => ArrayBuffer.isView(value) && value.byteLength > 0,
  },
  // The usual error would quote a numeric passphrase, so `checkSettings` checks its type.
  passphrase: { ...TEXT, accepts: () => true },
  minVersion: {
    takes: "'TLSv1', 'TLSv1.1', 'TLSv1.2' or 'TLSv1.3'",
    accepts: (value) => isText(value) && /^TLSv1(\.[123])?$/.test(value),
  },
  servername: {
    takes: 'a host name in ASCII, and no address',
    accepts: (value) => isText(value) && HOST_NAME.test(value) && !loadNet().isIP(value),
  },
  pins: { takes: 'an object of hashes by host', accepts: isPlainObject },
});

export function badSetting(problem: string, config?: RequestConfig): RezoError {
  return new RezoError(problem, 'ERR_BAD_OPTION_VALUE', config);
}

/** Checks the form of the settings. Whether the keys and certificates can be read shows when a context is made. */
export function checkSettings(settings: TlsOptions, config?: RequestConfig): void {
  checkOption('tls', settings, SETTINGS, config);
  const { cert, key, pfx, passphrase, pins } = settings;
  if (passphrase != null && !isText(passphrase)) throw badSetting('tls.passphrase must be a string', config);
  if (pfx && (cert || key)) throw badSetting('tls.pfx cannot be used with tls.cert or tls.key', config);
  if (cert && !key) throw badSetting('tls.cert needs tls.key', config);
  if (key && !cert) throw badSetting('tls.key needs tls.cert', config);
  if (passphrase && !key && !pfx) throw badSetting('tls.passphrase needs tls.key or tls.pfx', config);
  for (const [host, given] of Object.entries(pins ?? {})) {
    // A name that can never match would leave its host unpinned.
    if (!pinnedName(host))
      throw badSetting('Each key of tls.pins must be a host, with no scheme, port or wildcard', config);
    const hashes: readonly unknown[] = listOf(given);
    if (hashes.length === 0 || !hashes.every((hash) => isText(hash) && PIN.test(hash as string)))
      throw badOption(`tls.pins['${host}']`, 'one or more hashes, as sha256/<base64>', given, config);
  }
}
