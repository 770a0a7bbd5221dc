import type { RequestConfig } from '../types/config';
import { statusError } from '../errors/failures';
import { discardIfStream } from '../body/body';
import { fromWireHeaders } from '../headers/merge';
import { JOURNEY, type Journey, journeyOf, setJourney } from '../call/metadata';
import type { AxiosResponse, ResponseExtras } from '../types/response';
import { cookiesSetBy } from '../../features/cookies/index';
import type { HopResponse } from './transport';

type Extras = {
  [Name in Exclude<keyof ResponseExtras, 'checksum'>]: (
    journey: Journey,
    response: AxiosResponse,
  ) => ResponseExtras[Name];
};

const EXTRAS: Extras = {
  finalUrl: (journey) => journey.finalUrl(),
  redirects: (journey) => (journey.redirects ??= []),
  fromCache: (journey) => journey.fromCache,
  attempts: (journey) => journey.attempts,
  sizes: (journey) => ({ wire: journey.wireBytes, decoded: journey.decodedBytes }),
  timings: ({ queue, dns, connect, tls, firstByte, download, total }) => ({
    queue,
    dns,
    connect,
    tls,
    firstByte,
    download,
    total,
  }),
  cookies: (journey, response) => {
    const hops = [...(journey.redirects ?? []), { url: journey.finalUrl(), headers: response.headers }];
    return cookiesSetBy(
      hops.map(({ url, headers }) => ({ url, setCookie: [headers?.['set-cookie'] ?? []].flat() })),
    );
  },
};

/** Computed on access, yet assignable: plugins put fields of these names on responses. */
function defineExtras(target: object): void {
  for (const [name, compute] of Object.entries(EXTRAS)) {
    if (name in target) continue;
    Object.defineProperty(target, name, {
      configurable: true,
      get(this: AxiosResponse): unknown {
        const journey = journeyOf(this);
        return journey && compute(journey, this);
      },
      set(this: AxiosResponse, value: unknown): void {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
}

class RezoResponse implements AxiosResponse {
  status: number;
  statusText: string;
  headers: AxiosResponse['headers'];
  config: RequestConfig;
  request: unknown;
  data: unknown = undefined;
  readonly #journey: Journey;

  constructor(reply: HopResponse, config: RequestConfig, request: unknown, journey: Journey) {
    this.#journey = journey;
    this.status = reply.status;
    this.statusText = reply.statusText;
    this.headers = fromWireHeaders(reply.headers) as AxiosResponse['headers'];
    this.config = config;
    this.request = request;
  }

  get [JOURNEY](): Journey | undefined {
    // A Proxy around a response has no private fields.
    return #journey in this ? this.#journey : undefined;
  }
}
defineExtras(RezoResponse.prototype);

export function createResponse(
  reply: HopResponse,
  config: RequestConfig,
  request: unknown,
  journey: Journey,
): AxiosResponse {
  return new RezoResponse(reply, config, request, journey);
}

/** Gives our extras to a response that a user's own adapter made. */
export function adoptResponse(response: AxiosResponse, journey: Journey): void {
  if (response instanceof RezoResponse || !Object.isExtensible(response)) return;
  setJourney(response, journey);
  defineExtras(response);
}

/** Resolves with the response, or rejects with it as an error if `validateStatus` refuses it. */
export function settle(
  resolve: (response: AxiosResponse) => void,
  reject: (error: unknown) => void,
  response: AxiosResponse,
): void {
  const { validateStatus } = response.config;
  try {
    if (!response.status || !validateStatus || validateStatus(response.status)) resolve(response);
    else reject(statusError(response));
  } catch (error) {
    discardIfStream(response.data);
    reject(error);
  }
}
