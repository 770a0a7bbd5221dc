import { hasSockets } from '../../runtime/host/sockets';
import { isObject, isPlainObject } from '../../runtime/kinds';
import { defineValue, hasOwn } from '../../runtime/properties';
import { AxiosHeaders, isAxiosHeaders } from '../headers/axios-headers';
import type { Masker } from '../secrets/mask';
import { maskerOf, maskObject } from '../secrets/mask-object';
import type { RequestConfig } from '../types/config';
import type { AxiosResponse } from '../types/response';
import { lastHopOf } from './links';
import { putBehindGetters } from './members';
import { copyResponse } from './response-copy';
import type { RezoError } from './rezo-error';

// What a console or a logger shows of an error and of its members.

export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom');

type Outcome = Pick<RezoError, 'config' | 'response'>;

/** The error whose `detail` is being read for a log. That needs the log's masker, which is costly to make twice. */
let logged: { error: Outcome; masker: Masker } | undefined;

function detailOf(error: RezoError, masker: Masker): string | undefined {
  logged = { error, masker };
  try {
    return error.detail;
  } finally {
    logged = undefined;
  }
}

/** A masker for what a server said. Even a password that is a plain word is looked for there. */
export function maskerOfOutcome(outcome: Outcome): Masker {
  if (logged?.error === outcome) return logged.masker;
  const config = outcome.config ?? outcome.response?.config;
  const masker = maskerOf(config ?? undefined, lastHopOf(outcome), { distinctive: /./ });
  maskObject(outcome.response?.headers, masker);
  return masker;
}

/** When every address of a name fails, Node's error has a list and no message. */
export function messageOf(error: Error): string {
  const { message, errors } = error as AggregateError;
  return !message && Array.isArray(errors) ? errors.map((each) => each?.message ?? each).join('; ') : message;
}

function requestOf(
  config: RequestConfig | undefined,
  masker: Masker,
): { method?: string; url: string } | undefined {
  if (!config) return undefined;
  const { baseURL, method, url = '' } = config;
  const isRelative = baseURL && !String(url).includes('://');
  const address = isRelative
    ? `${String(baseURL).replace(/\/$/, '')}/${String(url).replace(/^\//, '')}`
    : url;
  const masked = maskObject({ url: String(address) }, masker) as { url: string };
  return { method: method?.toUpperCase(), url: masked.url };
}

export function serialiseError(error: RezoError): object {
  const { message, name, stack, config, response, code, status, phase, suggestion } = error;
  // Some browsers put these on errors, and axios's `toJSON` has them.
  const { description, number, fileName, lineNumber, columnNumber } = error as unknown as Record<
    string,
    unknown
  >;
  const masker = maskerOfOutcome(error);
  const detail = detailOf(error, masker);
  const prose = (text: unknown): unknown => (typeof text === 'string' ? masker.text(text) : text);
  return {
    message: prose(message),
    name,
    description,
    number,
    fileName,
    lineNumber,
    columnNumber,
    stack: prose(stack),
    config: config && maskObject({ ...config }, masker),
    code,
    status,
    ...(config?.serializeErrorResponse === true && response && { response: copyResponse(response, masker) }),
    ...(detail !== undefined && { detail }),
    ...requestOf(config, masker),
    phase,
    ...('retryAt' in error && { retryAt: error.retryAt }),
    suggestion,
  };
}

/** What `console.log` prints: the stack and a few facts, rather than sockets and credentials. */
export function describeError(error: RezoError): string {
  const { config, code, status, phase, cause, suggestion } = error;
  const masker = maskerOfOutcome(error);
  const detail = detailOf(error, masker);
  const sent = requestOf(config, masker);
  const request = sent && `${sent.method} ${sent.url}`;
  const reason = cause && maskObject(messageOf(cause) ?? cause, masker);
  const lines = Object.entries({ request, code, status, detail, phase, cause: reason, suggestion })
    .filter(([, fact]) => fact)
    .map(([label, fact]) => `  ${label}: ${typeof fact === 'object' ? JSON.stringify(fact) : String(fact)}`);
  return [masker.text(String(error.stack ?? error)), ...lines].join('\n');
}

export function describeResponse(response: AxiosResponse, isWhole?: boolean): object {
  const { status, statusText, headers, data, config } = response;
  const masker = maskerOfOutcome({ response });
  const fields = isWhole
    ? { ...response, config: undefined, request: undefined }
    : { status, statusText, headers, data };
  return {
    ...(maskObject(fields, masker, isWhole) as object),
    ...(isWhole && config && { config: maskObject({ ...config }, masker, true) }),
    request: requestOf(config, masker),
  };
}

function addHidden(target: object, name: PropertyKey, value: unknown): void {
  try {
    defineValue(target, name, value);
  } catch {
    // A frozen object stays as it is.
  }
}

/** Its JSON stays real, because a step or a plugin may make a key of it to tell users apart. */
export function maskWhenPrinted(config: RequestConfig): void {
  addHidden(config, INSPECT, inspectConfig);
}

export function maskPrintedResponse(response: AxiosResponse): void {
  if (isObject(response.config)) maskWhenPrinted(response.config);
  // A response of ours has this from its class. One that a program's adapter has made lacks it.
  if (!(INSPECT in response)) addHidden(response, INSPECT, inspectResponse);
}

function inspectResponse(this: AxiosResponse): object {
  return describeResponse(this);
}

function inspectConfig(this: RequestConfig): unknown {
  return maskObject({ ...this }, maskerOfOutcome({ config: this }));
}

/** A member's inspector, with what it takes the secrets from. */
type Inspector = (() => unknown) & { outcome?: Outcome };

/**
 * Programs log the members of an error by themselves, and loggers such as pino copy them. So each one masks
 * itself. Its properties keep their values, and a copy of it is an ordinary object again. A printed member is
 * cut short, but a serialised one is whole, since a program may store it to send it later.
 */
export function maskMembers(error: RezoError): void {
  const { config, request, response } = error;
  const outcome = { config, response };
  const showAs = (member: unknown, describe: (masker: Masker, isWhole: boolean) => unknown): void => {
    if (!isObject(member)) return;
    // An error comes here several times on its way out, in case a step has given it other members.
    const earlier = hasOwn(member, INSPECT) && (member[INSPECT] as Inspector | undefined)?.outcome;
    if (earlier && earlier.config === config && earlier.response === response && hasOwn(member, 'toJSON'))
      return;
    const show = (isWhole: boolean): unknown => describe(maskerOfOutcome(outcome), isWhole);
    const inspect: Inspector = () => show(false);
    inspect.outcome = outcome;
    addHidden(member, INSPECT, inspect);
    // Code reads headers with `toJSON()` or `toJSON(true)`. Only a serialiser passes a key.
    const toJSON = (key: unknown): unknown =>
      isAxiosHeaders(member) && typeof key !== 'string'
        ? AxiosHeaders.prototype.toJSON.call(member, key as boolean)
        : show(true);
    addHidden(member, 'toJSON', toJSON);
  };
  for (const each of new Set([config, response?.config])) {
    showAs(each, (masker, isWhole) => maskObject({ ...each }, masker, isWhole));
    if (!hasSockets) continue;
    // These are sent again as they are, so they only print differently.
    for (const name of ['auth', 'params', 'proxy'] as const) {
      const option: unknown = each?.[name];
      if (isPlainObject(option))
        addHidden(option, INSPECT, () => maskObject({ ...option }, maskerOfOutcome({ config: each })));
    }
  }
  for (const headers of [config?.headers, response?.config?.headers, response?.headers])
    if (isAxiosHeaders(headers))
      showAs(headers, (masker, isWhole) => maskObject({ ...headers.toJSON() }, masker, isWhole));
  for (const each of [request, response?.request]) showAs(each, (masker) => requestOf(config, masker) ?? {});
  showAs(response, (_masker, isWhole) => describeResponse(response!, isWhole));
  putBehindGetters(error);
}
