import { createPrivateKey, randomBytes } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import type { HopRequest } from '../../core/adapter/transport';
import type { OriginTls } from '../../net/connection/settings';
import { portOf } from '../../net/proxy/address';
import { fileBytes, type Setting } from './config';

/** A curl option that takes the name of a file, and what the file is to hold. */
export type FileSetting = [option: string, content: string | Uint8Array];

export interface CurlTls {
  settings: Setting[];
  files: FileSetting[];
}

/** The client certificate, the pins and the server's name. The passphrase goes to curl through its stdin. */
export function originSettings(
  { parsedUrl: url }: HopRequest,
  tls: OriginTls,
  options: SecureContextOptions,
): CurlTls {
  const settings: Setting[] = [];
  const files: FileSetting[] = [];
  const { cert, key, pfx, passphrase = '' } = options;
  if (pfx) {
    files.push(['cert', pfx as Buffer]);
    settings.push(['cert-type', 'P12'], ['pass', fileBytes(passphrase)]);
  } else if (cert) {
    // curl reads a key only from a file, so the file is encrypted with a password that is used once.
    const password = randomBytes(32).toString('hex');
    const opened = createPrivateKey({ key: key as string, passphrase });
    const sealed = opened.export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-256-cbc',
      passphrase: password,
    });
    files.push(['cert', cert as string], ['key', sealed]);
    settings.push(['pass', password]);
  }
  if (tls.pins) settings.push(['pinnedpubkey', tls.pins.map((pin) => pin.replace('/', '//')).join(';')]);
  // curl takes the name from its URL, so the URL holds that name, and this says where to connect.
  if (tls.servername) settings.push(['connect-to', `::${url.hostname}:${portOf(url)}`]);
  return { settings, files };
}
