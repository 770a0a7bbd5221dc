import { AxiosHeaders, suggest, toWireValue, unsendable } from '../../core/index';
import type { FeatureHopRequest } from '../custom/index';

/** What AWS wants signed. A runtime, the cache or a proxy may change other headers. */
const SIGNED = /^(host|content-(type|md5)|x-amz-.*)$/;
/** Left from an earlier signature, they would spoil this one. */
const REPLACED = /^x-amz-(date|security-token)$/;

/** The signer hashes UTF-8, but a header is sent with one byte a character. Only ASCII is the same in both. */
function toAscii(name: string, text: string): string {
  if (!/[^\t -~]/.test(text)) return text;
  // RFC 2047, which S3 decodes in metadata.
  if (name.startsWith('x-amz-meta-')) return `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=`;
  const error = unsendable(`awsSigV4 cannot sign the header ${name}, because its value is not ASCII`);
  throw suggest(error, 'Escape the value, for example with encodeURI.');
}

/** The headers to sign, by their names in lower case, and the others. */
export function splitHeaders({ headers, config }: FeatureHopRequest): {
  toSign: Record<string, string>;
  unsigned: FeatureHopRequest['headers'];
} {
  const toSign: Record<string, string> = {};
  const unsigned: FeatureHopRequest['headers'] = {};
  const configured = AxiosHeaders.from(config.headers);
  for (const [spelling, value] of Object.entries(headers)) {
    const name = spelling.toLowerCase();
    if (!SIGNED.test(name)) unsigned[spelling] = value;
    else if (!REPLACED.test(name)) {
      // The request has already lost the characters that fit in no byte. The config still has them.
      const written = [configured.get(name) ?? []].flat();
      const sent = [value].flat().join(',');
      toSign[name] = toAscii(name, written.map(toWireValue).join(',') === sent ? written.join(',') : sent);
    }
  }
  return { toSign, unsigned };
}
