import type { AdapterFeatures, HopStep } from '../../core/adapter/attempt';
import { AdapterResponse } from '../../core/adapter/response';
import { contextOf } from '../../core/call/context';
import { finallyWithResponse } from '../../core/call/layer';
import { attachMetadata, METADATA, ResponseMetadata, timingsOf } from '../../core/call/metadata';
import { isAxiosError } from '../../core/errors/rezo-error';
import { feature } from '../../core/feature/assemble';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { AxiosPromise, Timings } from '../../core/types/response';
import { fullUrl } from '../../core/url/url';
import { define, defineValue } from '../../runtime/properties';
import { shortLived } from '../../runtime/short-lived';

declare module '../../core/types/response' {
  interface ResponseExtras {
    finalUrl: string;
    redirects: Redirect[];
    timings: Timings;
    /** Bytes of the body, as they arrived and after decompression. */
    sizes: { wire: number; decoded: number };
    /** How many times the adapter was called. */
    attempts: number;
    fromCache: boolean;
  }
}

/** It adds no option or member, but a client that names it gets the declarations above. */
export interface ResponseDetailsTypes extends FeatureTypes {}

const rememberHop: HopStep = (request, next, { metadata }) => next((metadata.lastHop = request));

function describeFailure(error: unknown, config: RequestConfig, metadata: ResponseMetadata): void {
  // The reason of a CancelToken is shared by all of its requests.
  if (isAxiosError(error) && error !== config.cancelToken?.reason) attachMetadata(error, metadata);
}

/** A user's own adapter counts as one hop, and its response gets the same extras. */
function describeResponse(
  config: RequestConfig,
  next: AxiosAdapter,
  features: AdapterFeatures,
): AxiosPromise {
  const metadata = new ResponseMetadata();
  const startedAt = performance.now();
  metadata.attempts = contextOf(config)?.attempts ?? 1;
  metadata.finalUrl = shortLived(() => fullUrl(config));
  return finallyWithResponse(
    () =>
      next(config).catch((error: unknown) => {
        describeFailure(error, config, metadata);
        throw error;
      }),
    (response) => {
      metadata.total = performance.now() - startedAt;
      if (!response || response instanceof AdapterResponse || !Object.isExtensible(response)) return;
      defineValue(response, METADATA, metadata);
      let owner = features.Response.prototype;
      for (; owner !== AdapterResponse.prototype; owner = Object.getPrototypeOf(owner)) {
        for (const [name, extra] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
          if (!(name in response)) define(response, name, extra);
      }
    },
  );
}

/** Tells where a response came from, and how long it took. */
export function responseDetails(): Feature<ResponseDetailsTypes> {
  return feature({
    name: 'responseDetails',
    responseExtras: {
      finalUrl: (metadata) => metadata.finalUrl(),
      redirects: (metadata) => (metadata.redirects ??= []),
      fromCache: (metadata) => metadata.fromCache,
      attempts: (metadata) => metadata.attempts,
      sizes: (metadata) => ({ wire: metadata.wireBytes, decoded: metadata.decodedBytes }),
      timings: timingsOf,
    },
    release(error, attempt): void {
      if (attempt) describeFailure(error, attempt.config, attempt.metadata);
    },
    hops: [{ stage: 'observe', when: () => true, run: rememberHop }],
    customAdapters: [{ stage: 'describe', when: () => true, run: describeResponse }],
  });
}
