import { addressOf, notReplayable, notSupported, settingsOf, suggest, URL_ENCODED } from '../../core/index';
import type { FeatureHop, FeatureHopRequest, FeatureHopResponse } from '../custom/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { chunksFrom } from '../../runtime/streams/chunks';
import { checkCredentials } from './credentials';
import { splitHeaders } from './headers';
import { maskEcho } from './mask-echo';
import { loadSigner, Sha256 } from './signer';
import { checkKey, toTarget } from './target';
import type { AwsSigV4Options, SigningState } from './types';

const PAYLOAD_HASH = 'x-amz-content-sha256';
/** AWS allows five minutes. A little less is enough here, as `Date` is rounded and takes time to arrive. */
const LARGEST_SKEW: number = 4 * 60_000;
const MOST_REMEMBERED = 1000;

const isRefusal = ({ status }: FeatureHopResponse): boolean => [400, 401, 403].includes(status);

async function hashPayload({ body, config }: FeatureHopRequest, isS3: boolean): Promise<string> {
  if (isS3 && body?.isStream) return 'UNSIGNED-PAYLOAD';
  const hash = new Sha256();
  for await (const chunk of body?.open() ?? chunksFrom()) {
    if (!body!.canResend) {
      const error = notReplayable('after awsSigV4 has hashed more than 16 MiB of it', config);
      throw suggest(error, `Send a Buffer or a Blob, or give the stream's SHA-256 in ${PAYLOAD_HASH}.`);
    }
    hash.update(chunk);
  }
  return (await hash.digest()).toString('hex');
}

export function signRequests({
  region,
  service,
  credentials: source,
}: AwsSigV4Options): FeatureHop<unknown, SigningState> {
  const Signer = loadSigner();
  const isS3 = /^s3($|-|express$)/.test(service);
  /** How far each origin's clock is ahead of ours. */
  const clockOffsets = new BoundedMap<string, number>(MOST_REMEMBERED);

  return async (request, next, { state }) => {
    const address = new URL(request.url);
    // A presigned URL has its own signature, and AWS refuses a second.
    if (address.searchParams.has('X-Amz-Signature')) return next(request);
    if (isS3) checkKey(settingsOf(request.config).writtenUrl ?? addressOf(request.config));
    const { url, path, query } = toTarget(address, isS3);
    const { toSign, unsigned } = splitHeaders(request);
    // That is the default of axios, and S3 would store it as the type of the object.
    if (isS3 && !state.hasOwnType && toSign['content-type'] === URL_ENCODED)
      toSign['content-type'] = 'application/octet-stream';
    const hasOwnHost = 'host' in toSign;
    toSign.host ??= address.host;
    // fetch would send the URL's host in its place.
    if (state.usesFetch && toSign.host !== address.host)
      throw notSupported('A signed Host header', 'by the fetch adapter', request.config);
    toSign[PAYLOAD_HASH] ??= await hashPayload(request, isS3);

    const credentials =
      typeof source === 'function' ? checkCredentials('awsSigV4.credentials()', await source()) : source;
    const signer = new Signer({ region, service, credentials, sha256: Sha256, uriEscapePath: !isS3 });
    const { protocol, hostname, origin } = address;
    const message = { method: request.method, protocol, hostname, path, query, headers: toSign };
    const { accessKeyId, secretAccessKey, sessionToken } = credentials;
    const identity = JSON.stringify(['awsSigV4', region, service, accessKeyId, secretAccessKey]);

    const send = async (clockOffset: number): Promise<FeatureHopResponse> => {
      const { headers } = await signer.sign(message, { signingDate: new Date(Date.now() + clockOffset) });
      if (!hasOwnHost) delete headers.host;
      const all = Object.assign({}, unsigned, headers);
      const response = await next({
        method: request.method,
        url,
        headers: all,
        identity,
        config: request.config,
      });
      if (isRefusal(response)) {
        const signature = headers.authorization.slice(-64);
        response.body = maskEcho(response.body, sessionToken ? [signature, sessionToken] : [signature]);
      }
      return response;
    };

    const assumed = clockOffsets.get(origin) ?? 0;
    const response = await send(assumed);
    if (!isRefusal(response)) return response;
    // A refusal that a cache has kept has an old date, and says how old.
    const { date, age } = response.headers;
    const measured = Date.parse(String(date)) + Number(age ?? 0) * 1000 - Date.now();
    if (!(Math.abs(measured - assumed) > LARGEST_SKEW)) return response;
    clockOffsets.set(origin, measured);
    if (request.body?.canResend === false) return response;
    await response.discard();
    return send(measured);
  };
}
