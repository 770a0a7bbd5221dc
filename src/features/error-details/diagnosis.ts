import { contextOf } from '../../core/call/context';
import { LONGEST_STRING, TRANSIENT_STATUSES } from '../../core/errors/failures';
import type { RezoError } from '../../core/errors/rezo-error';

const NETWORK_CODE =
  /^(ERR_NETWORK|ECONN(RESET|REFUSED)|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)(UNREACH|DOWN)|EADDRNOTAVAIL|UND_ERR_SOCKET|ERR_HTTP2_(STREAM|SESSION|GOAWAY)_\w+)$/;
const TIMEOUT_CODE = /^(ECONNABORTED|ETIMEDOUT|UND_ERR_\w+_TIMEOUT)$/;
const TLS_CODE = /CERT|^ERR_(TLS|SSL)_|^UNABLE_TO_|^EPROTO$/;

/** fetch reports every failure as ERR_NETWORK and keeps the real code in the cause. */
function hasCode(error: RezoError, pattern: RegExp): boolean {
  return pattern.test(String(error.code)) || pattern.test(String((error.cause as RezoError)?.code));
}

const isTimeout = (error: RezoError): boolean =>
  error.code !== 'ERR_CANCELED' && hasCode(error, TIMEOUT_CODE);
const isTlsError = (error: RezoError): boolean => hasCode(error, TLS_CODE);
const isNetworkError = (error: RezoError): boolean =>
  error.code !== 'ERR_CANCELED' && hasCode(error, NETWORK_CODE) && !error.isTlsError;
const isHttpError = (error: RezoError): boolean =>
  error.response !== undefined && !error.cause && /^(ERR_BAD_RE(QUEST|SPONSE))?$/.test(error.code ?? '');

function isRetryable(error: RezoError): boolean {
  if (error.isHttpError) return TRANSIENT_STATUSES.includes(error.status ?? 0);
  return Boolean(error.isTimeout || error.isNetworkError);
}

/** For the core's failures, by their messages. They are here so that `rezo/core` does not carry them. */
const SUGGESTIONS: [message: RegExp, suggestion: string][] = [
  [/^Unsupported protocol file:/, 'Set allowFileUrls.'],
  [/^Unsupported protocol \S+:$/, 'Start the URL with https://, or set defaultProtocol or protocols.'],
  [
    /^(The stream has already|A stream in the form|A request body stream must)/,
    'Give each request a new body, and leave its streams for rezo to read.',
  ],
  [/^Request body larger/, 'Raise maxBodyLength, which is %d.'],
  [/^Request body is \w+ than/, 'Leave the header out, or count bytes.'],
  [
    /^The request body cannot be replayed/,
    'Only 16 MiB of a stream is kept. Send a Buffer, or a Blob from fs.openAsBlob().',
  ],
  [
    new RegExp(`^maxContentLength size of ${LONGEST_STRING}`),
    "No string can be longer: use responseType: 'buffer' with maxContentLength, or use responseType: 'stream'.",
  ],
  [/^Object is too deeply/, 'Nest it less deeply, or raise maxDepth in paramsSerializer or formSerializer.'],
  [/ is too deeply nested/, 'Nest it less deeply.'],
];

/** Some of these belong to features that a client may lack. */
type Given = {
  retry?: unknown;
  waitOnStatus?: unknown;
  responseType?: string;
  tls?: { ca?: unknown; extraCa?: unknown } | false;
  httpsAgent?: { options?: { ca?: unknown } };
};

const givenTo = (error: RezoError): Given => error.config ?? {};

/** Completes a suggestion to try again, without asking for what is already set. */
function tryAgain(error: RezoError): string {
  if (!givenTo(error).retry) return 'set retry to try again';
  return contextOf(error.config!)?.retryAdvice ?? 'make the call again';
}

function suggestForStatus(error: RezoError): string {
  const { status = 0, config, response } = error;
  const { waitOnStatus } = givenTo(error);
  const advice = config && contextOf(config)?.resendAdvice;
  if (advice && (status === 429 || status >= 500 || [waitOnStatus].flat().includes(status))) return advice;
  if (status === 401 || status === 403) return 'Check the credentials and what they allow.';
  if (status === 404) return 'Check the URL and baseURL.';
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

/** Errors whose code is too general get their own suggestion where they are created. */
function suggestion(error: RezoError): string {
  const known = SUGGESTIONS.find(([message]) => message.test(error.message));
  if (known) return known[1].replace('%d', String(error.config?.maxBodyLength));
  const { httpsAgent, tls } = givenTo(error);
  if (error.message?.startsWith('maxContentLength size'))
    return `Raise maxContentLength${mayStream(error) ? ", or use responseType: 'stream'" : ''}.`;
  if (error.message?.startsWith('stream has been aborted'))
    return `The connection ended before the whole body arrived: ${tryAgain(error)}.`;
  if (error.isHttpError) return suggestForStatus(error);
  if (error.isProxyError) return "Check the proxy's address and credentials.";
  if (error.phase === 'total') return 'Raise timeouts.total.';
  if (error.isTimeout) return `Raise timeout or timeouts, or ${tryAgain(error)}.`;
  if (hasCode(error, /ALERT_(CERTIFICATE|BAD_CERT|UNKNOWN_CA)/))
    return 'The server wants a client certificate that it trusts. Check tls.cert and tls.key.';
  if (error.isTlsError && tls && (tls.ca || tls.extraCa))
    return "Check the server's certificate, its names, and that an authority in tls signed it.";
  if (error.isTlsError)
    return httpsAgent?.options?.ca
      ? "Check the server's certificate, its names, and that the ca of httpsAgent signed it."
      : "Check the server's certificate. For a private CA, set tls.extraCa, or give httpsAgent its ca.";
  if (hasCode(error, /^(ENOTFOUND|EAI_AGAIN)$/)) return 'Check the host name and your DNS.';
  if (hasCode(error, /^ECONNREFUSED$/)) return 'Check the host and port, and that the server is running.';

  if (error.isNetworkError) return `Check the connection, or ${tryAgain(error)}.`;
  if (error.code === 'ERR_CANCELED') return 'The caller cancelled this request; error.cause may say why.';
  if (hasCode(error, /TOO_MANY_REDIRECTS/)) return 'Look for a redirect loop, or raise maxRedirects.';
  if (hasCode(error, /OPTION|URL|NOT_SUPPORT/)) return 'Correct what the message names.';
  return 'See the message and error.cause.';
}

/** Computes an error's flags and suggestion. A value that is set on the error takes precedence. */
export const diagnoses: Record<string, (error: RezoError) => unknown> = {
  isTimeout,
  isNetworkError,
  isHttpError,
  isTlsError,
  isProxyError: (error) => error.status === 407 || (error.cause as RezoError)?.isProxyError === true,
  isRetryable,
  suggestion,
};
