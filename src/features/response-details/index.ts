import type { AdapterFeatures } from '../../core/adapter/attempt';
import { AdapterResponse } from '../../core/adapter/response';
import { contextOf } from '../../core/call/context';
import { finallyWithResponse } from '../../core/call/layer';
import { METADATA, ResponseMetadata } from '../../core/call/metadata';
import { feature } from '../../core/feature/assemble';
import type { AxiosAdapter, RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { AxiosPromise, Timings } from '../../core/types/response';
import { fullUrl } from '../../core/url/url';
import { define, defineValue } from '../../runtime/properties';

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

/** A user's own adapter counts as one hop, and its response gets the same extras. */
function describeResponse(
  config: RequestConfig,
  next: AxiosAdapter,
  features: AdapterFeatures,
): AxiosPromise {
  const metadata = new ResponseMetadata();
  const startedAt = performance.now();
  metadata.attempts = contextOf(config)?.attempts ?? 1;
  metadata.finalUrl = () => fullUrl(config);
  return finallyWithResponse(
    () => next(config),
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
      timings({ queue, dns, connect, tls, firstByte, download, total }): Timings {
        return { queue, dns, connect, tls, firstByte, download, total };
      },
    },
    customAdapters: [{ stage: 'describe', when: () => true, run: describeResponse }],
  });
}
