import {
  type AxiosError,
  type AxiosResponse,
  badOption,
  BOOLEAN,
  checkOption,
  findHeader,
  headerOf,
  MASK,
  type Masker,
  maskerOf,
  unknownOption,
} from '../../core/index';
import { isObject, listOf } from '../../runtime/kinds';
import { bodyPieces, maskBody, type Piece } from './body';
import { type SentRequest, sentRequest } from './sent-request';
import { fromText, plainWord, printing, word } from './shell';

/** The options of `toCurl`. */
export interface ToCurlOptions {
  /** Hides secrets in the URL, the headers and the body. Default `true`. With `false`, the command holds the real values. */
  mask?: boolean;
}

/** Systems limit the length of an argument, so a longer body goes through a pipe. */
const LONGEST_ARGUMENT = 30_000;
/** curl asks for a 100 Continue before a body of this size, or of 1 MiB in newer versions. */
const EXPECT_THRESHOLD = 1024;

function urlToShow(url: string, masker: Masker | undefined): string {
  // curl refuses a URL with a space in it.
  return masker ? masker.url(url).split(MASK).join(MASK.replace(' ', '%20')) : url;
}

function targetArguments({ parsedUrl: url, path }: SentRequest, masker: Masker | undefined): string[] {
  const origin = `${url.protocol}//${url.host}`;
  const target = urlToShow(origin + path, masker).slice(origin.length);
  // In a URL, curl would escape these characters or cut the path at them.
  if (/[^!-~]|#/.test(target)) return [word(`${origin}/`), `--request-target ${word(target)}`];
  const flags = [
    /[[\]{}]/.test(origin + target) && '--globoff',
    /\/(\.|%2e){1,2}([/?]|$)/i.test(target) && '--path-as-is',
  ];
  return [word(origin + target), ...flags.filter((flag) => flag !== false)];
}

function methodArguments({ method }: SentRequest, hasBody: boolean): string[] {
  if (method === (hasBody ? 'POST' : 'GET')) return [];
  if (method !== 'HEAD') return [`-X ${word(method)}`];
  // `--head` takes no body, and without it curl waits for the response's body until the connection closes.
  return hasBody ? ['-X HEAD', '--ignore-content-length', "-H 'Connection: close'"] : ['--head'];
}

function headerArguments(
  { headers, method }: SentRequest,
  body: Piece[],
  masker: Masker | undefined,
): string[] {
  const lines: string[] = [];
  for (const [name, given] of Object.entries(headers)) {
    // curl counts the body itself, so the command still works when it is masked or edited.
    if (body.length > 0 && /^content-length$/i.test(name)) continue;
    const values = listOf(given).map(String);
    for (const value of /^cookie$/i.test(name) ? [values.join('; ')] : values) {
      const shown = masker ? masker.field(name, value) : value;
      // To curl, `Name:` removes a header, `Name;` sends an empty one, and `@name` is a file to read.
      lines.push(`${name.replace(/^@/, '%40')}${/^[ \t]*$/.test(shown) ? ';' : `: ${shown}`}`);
    }
  }
  const lacks = (name: string): boolean => !findHeader(headers, name.toLowerCase());
  const isLarge = body.some((piece) => typeof piece !== 'string' || piece.length > EXPECT_THRESHOLD);
  const addedByCurl = ['Accept', 'User-Agent', body.length > 0 && 'Content-Type', isLarge && 'Expect'];
  for (const name of addedByCurl) if (name && lacks(name)) lines.push(`${name}:`);
  const needsLength = body.length === 0 && /^(POST|PUT|PATCH)$/.test(method);
  if (needsLength && lacks('Content-Length') && lacks('Transfer-Encoding')) lines.push('Content-Length: 0');
  return lines.map((line) => `-H ${word(line)}`);
}

function connectionArguments(request: SentRequest, masker: Masker | undefined): string[] {
  const { config, headers, proxy, parsedUrl: url, wasRedirected } = request;
  const codings = headerOf(headers, 'accept-encoding') ?? 'identity';
  const proxyUrl = proxy && /^(http|socks)/.test(proxy.url.protocol) && urlToShow(proxy.url.href, masker);
  return [
    codings !== 'identity' && config.decompress !== false && '--compressed',
    wasRedirected && '--location',
    Number(config.httpVersion) === 2 && (url.protocol === 'http:' ? '--http2-prior-knowledge' : '--http2'),
    config.rejectUnauthorized === false && '--insecure',
    config.socketPath && `--unix-socket ${word(fromText(config.socketPath))}`,
    proxyUrl ? `--proxy ${word(proxyUrl)}` : config.proxy === false && "--noproxy '*'",
  ].filter((argument): argument is string => Boolean(argument));
}

/** Adds the body to a command. With a file that is not named or cannot be read, nothing is sent. */
function withBody(command: string, body: Piece[]): string {
  if (body.length === 0) return command;
  const [first] = body;
  const isShort = body.length === 1 && typeof first === 'string' && first.length <= LONGEST_ARGUMENT;
  const argument = isShort && plainWord(first);
  // Unlike `--data`, this does not take a first `@` for the name of a file.
  if (argument) return `${command} --data-raw ${argument}`;
  const checks = body.map((piece) =>
    typeof piece === 'string' ? '' : `test -r "\${${piece.variable}:?set it to the file to send}" && `,
  );
  const sources = body.map((piece) =>
    typeof piece === 'string' ? printing(piece) : `cat < "$${piece.variable}"`,
  );
  const source = sources.length > 1 ? `{ ${sources.join('; ')}; }` : sources[0];
  return `${checks.join('')}${source} | ${command} --data-binary @-`;
}

/**
 * Writes a curl command that repeats a request as it was sent, quoted for a POSIX shell. Give it a response or
 * an error. After redirects or retries, it repeats the last request. Secrets are masked unless `mask` is
 * `false`.
 *
 * - The command has the proxy, `socketPath`, `httpVersion: 2` and `rejectUnauthorized: false`. It lacks your
 *   agents, `tls`, `lookup` and timeouts.
 * - It lacks the headers that `fetch` or a browser adds by itself, such as a browser's cookies. A browser also
 *   hides its redirects, so there the command starts at the first URL and follows them.
 * - With your own adapter, or on `rezo/core` without `responseDetails()`, it is written from the config. It then
 *   shows the first request, without the jar's cookies.
 * - For an error from before sending, such as a bad option or `ERR_TOKEN_REFRESH`, it is written from the config
 *   too, and may be incomplete. It never shows the token request.
 *
 * @throws `ERR_NOT_SUPPORT` for a URL that is not `http:` or `https:`.
 */
export function toCurl(responseOrError: AxiosResponse | AxiosError, options: ToCurlOptions = {}): string {
  if (!isObject(options as unknown)) throw badOption('The options of toCurl', 'an object', options);
  for (const name of Object.keys(options)) if (name !== 'mask') throw unknownOption(name);
  checkOption('mask', options.mask, BOOLEAN);
  const request = sentRequest(responseOrError);
  const masker = options.mask === false ? undefined : maskerOf(request.config, request);
  const pieces = bodyPieces(request);
  const body = masker ? maskBody(pieces, request, masker) : pieces;
  const command = [
    'curl',
    ...targetArguments(request, masker),
    ...methodArguments(request, body.length > 0),
    ...headerArguments(request, body, masker),
    ...connectionArguments(request, masker),
  ];
  return withBody(command.join(' '), body);
}
