import {
  contextOf,
  hasCode,
  type Reason,
  reasonOf,
  type RezoError,
  TRANSIENT_STATUSES,
} from '../../core/index';
import { hasSockets } from '../../runtime/host/sockets';
import { saysNotToRetry } from '../resend/index';
import { portHint, saysPortWantsTls, suggestForTls } from './tls-advice';

/** These are here so that `rezo/core` does not carry them. */
const ADVICE: Record<Reason, string | ((error: RezoError) => string)> = {
  fileUrl: 'Set allowFileUrls.',
  unknownProtocol: 'Start the URL with https://, or set defaultProtocol or protocols.',
  unusableStream: 'Give each request a new body, and leave its streams for rezo to read.',
  requestTooLarge: ({ config }) => `Raise maxBodyLength, which is ${config?.maxBodyLength}.`,
  wrongLength: 'Leave the header out, or count bytes.',
  notReplayable: `Only 16 MiB of a stream is kept${hasSockets ? ', and a file must not change' : ''}. Send ${hasSockets ? 'a Buffer, or a Blob from fs.openAsBlob()' : 'a Blob'}.`,
  responseTooLarge: (error) =>
    `Raise maxContentLength${mayStream(error) ? ", or use responseType: 'stream'" : ''}.`,
  textTooLarge:
    "No string can be longer: use responseType: 'buffer' with maxContentLength, or use responseType: 'stream'.",
  cutShort: (error) => `The connection ended before the whole body arrived: ${tryAgain(error)}.`,
  deepObject: 'Nest it less deeply, or raise maxDepth in paramsSerializer or formSerializer.',
  deepFieldName: 'Nest it less deeply.',
};

/** Some of these belong to features that a client may lack. */
type Given = {
  retry?: unknown;
  waitOnStatus?: unknown;
  responseType?: string;
};

const givenTo = (error: RezoError): Given => error.config ?? {};

/** Completes a suggestion to try again, without asking for what is already set. */
function tryAgain(error: RezoError): string {
  const advice = error.config && contextOf(error.config)?.advice;
  return advice ?? (givenTo(error).retry ? 'make the call again' : 'set retry to try again');
}

function suggestForStatus(error: RezoError): string {
  const { status = 0, response } = error;
  const { waitOnStatus } = givenTo(error);
  if (saysPortWantsTls(error)) return 'This port speaks TLS. Use https://.';
  if (status === 401 || status === 403) return 'Check the credentials and what they allow.';
  if (status === 404) return 'Check the URL and baseURL.';
  if (TRANSIENT_STATUSES.includes(status) && saysNotToRetry(error))
    return 'The server says that another try will not help (x-should-retry: false).';
  if (status === 429) {
    if (!waitOnStatus) return 'Slow down, or set waitOnStatus to wait as the server asks.';
    const isCovered = waitOnStatus === true || [waitOnStatus].flat().includes(429);
    return isCovered ? 'Slow down.' : 'Slow down, or add 429 to the list in waitOnStatus.';
  }
  if (TRANSIENT_STATUSES.includes(status)) return `This may pass: ${tryAgain(error)}.`;
  if (status >= 400) return 'See error.response.data for what the server said.';
  return status >= 300 && response?.headers?.location
    ? 'Allow redirects, or accept this status in validateStatus.'
    : 'Accept this status in validateStatus.';
}

/** A stream has no size limit by default, but it keeps one that the program has set. */
function mayStream({ config }: RezoError): boolean {
  return config?.responseType !== 'stream' && !(Number(config?.maxContentLength ?? -1) >= 0);
}

/** For an error that was not given a suggestion where it was made. */
export function suggestion(error: RezoError): string {
  const advice = ADVICE[reasonOf(error)!];
  if (advice) return typeof advice === 'string' ? advice : advice(error);
  if (error.isHttpError) return suggestForStatus(error);
  if (error.isProxyError) return "Check the proxy's address and credentials.";
  if (error.phase === 'total') return 'Raise timeouts.total.';
  if (error.isTimeout) return `Raise timeout or timeouts, or ${tryAgain(error)}.`;
  if (error.isTlsError) return hasSockets ? suggestForTls(error) : "Check the server's certificate.";
  if (hasCode(error, /^(ENOTFOUND|EAI_AGAIN)$/)) return 'Check the host name and your DNS.';
  if (hasCode(error, /^ECONNREFUSED$/)) return 'Check the host and port, and that the server is running.';

  if (error.isNetworkError) return `Check the connection, or ${tryAgain(error)}.${portHint(error)}`;
  if (error.code === 'ERR_CANCELED') return 'The caller cancelled this request; error.cause may say why.';
  if (hasCode(error, /TOO_MANY_REDIRECTS/)) return 'Look for a redirect loop, or raise maxRedirects.';
  if (hasCode(error, /OPTION|URL|NOT_SUPPORT/)) return 'Correct what the message names.';
  return `See the message and error.cause.${portHint(error)}`;
}
