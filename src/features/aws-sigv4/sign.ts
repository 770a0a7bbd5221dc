import { notReplayable, suggest } from '../../core/errors/failures';
import type { FeatureHop, FeatureHopRequest } from '../custom/index';
import { checkCredentials } from './credentials';
import { maskEcho } from './mask-echo';
import { loadSigner, Sha256 } from './signer';
import { toTarget } from './target';
import type { AwsSigV4Options } from './types';

const PAYLOAD_HASH = 'x-amz-content-sha256';
/** What AWS wants signed. A runtime, the cache or a proxy may change other headers. */
const SIGNED = /^(host|content-(type|md5)|x-amz-.*)$/;
/** Left from an earlier signature, they would spoil this one. */
const REPLACED = /^x-amz-(date|security-token)$/;

async function hashPayload({ body, config }: FeatureHopRequest, isS3: boolean): Promise<string> {
  if (isS3 && body?.isStream) return 'UNSIGNED-PAYLOAD';
  const hash = new Sha256();
  for await (const chunk of body?.open() ?? []) {
    if (!body!.canResend) {
      const error = notReplayable('after awsSigV4 has hashed more than 16 MiB of it', config);
      throw suggest(error, `Send a Buffer or a Blob, or give the stream's SHA-256 in ${PAYLOAD_HASH}.`);
    }
    hash.update(chunk);
  }
  return (await hash.digest()).toString('hex');
}

export function signRequests({ region, service, credentials: source }: AwsSigV4Options): FeatureHop {
  const Signer = loadSigner();
  const isS3 = /^s3($|-|express$)/.test(service);

  return async (request, next) => {
    const address = new URL(request.url);
    // A presigned URL has its own signature, and AWS refuses a second.
    if (address.searchParams.has('X-Amz-Signature')) return next(request);
    const { url, path, query } = toTarget(address, isS3);
    const headers: FeatureHopRequest['headers'] = {};
    const toSign: Record<string, string> = {};
    for (const [spelling, value] of Object.entries(request.headers)) {
      const name = spelling.toLowerCase();
      if (!SIGNED.test(name)) headers[spelling] = value;
      else if (!REPLACED.test(name)) toSign[name] = [value].flat().join(',');
    }
    const hasOwnHost = 'host' in toSign;
    toSign.host ??= address.host;
    toSign[PAYLOAD_HASH] ??= await hashPayload(request, isS3);

    const credentials =
      typeof source === 'function' ? checkCredentials('awsSigV4.credentials()', await source()) : source;
    const signer = new Signer({ region, service, credentials, sha256: Sha256, uriEscapePath: !isS3 });
    const { protocol, hostname } = address;
    const signed = await signer.sign({
      method: request.method,
      protocol,
      hostname,
      path,
      query,
      headers: toSign,
    });
    if (!hasOwnHost) delete signed.headers.host;

    const { accessKeyId, secretAccessKey, sessionToken } = credentials;
    const identity = JSON.stringify(['awsSigV4', region, service, accessKeyId, secretAccessKey]);
    const response = await next({ ...request, url, headers: { ...headers, ...signed.headers }, identity });
    if (response.status === 400 || response.status === 401 || response.status === 403) {
      const signature = signed.headers.authorization.slice(-64);
      response.body = maskEcho(response.body, sessionToken ? [signature, sessionToken] : [signature]);
    }
    return response;
  };
}
