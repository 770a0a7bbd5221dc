import {
  type AxiosResponse,
  defineFeature,
  type Feature,
  type FeatureTypes,
  metadataOf,
  type ResponseMetadata,
  type Timings,
  timingsOf,
} from '../../core/index';

declare module '../../core/types/response' {
  interface ResponseExtras {
    /** The URL that answered, after any redirects. */
    finalUrl: string;
    /** Each redirect that was followed, in order. */
    redirects: Redirect[];
    /**
     * Milliseconds in each phase of the last attempt, with its redirects. A phase is 0 if it did not happen, or
     * if the adapter cannot see it.
     */
    timings: Timings;
    /** Bytes of the body. The two sizes are equal when `fetch` decompresses the body by itself. */
    sizes: {
      /** As they arrived. */
      wire: number;
      /** After decompression. */
      decoded: number;
    };
    /** How many times the adapter was called. */
    attempts: number;
    /** Whether the body came from the cache. */
    fromCache: boolean;
  }
}

/** It adds no option or member, but a client that names it gets the declarations above. */
export interface ResponseDetailsTypes extends FeatureTypes {}

/** A response that a program has made by itself has no such facts. */
function fromFacts(compute: (metadata: ResponseMetadata) => unknown): (response: AxiosResponse) => unknown {
  return (response) => {
    const metadata = metadataOf(response);
    return metadata && compute(metadata);
  };
}

/** Gives responses `finalUrl`, `redirects`, `timings`, `sizes`, `attempts` and `fromCache`. */
export function responseDetails(): Feature<ResponseDetailsTypes> {
  return defineFeature({
    name: 'responseDetails',
    extras: {
      response: {
        finalUrl: fromFacts((metadata) => metadata.finalUrl()),
        redirects: fromFacts((metadata) => (metadata.redirects ??= [])),
        fromCache: fromFacts((metadata) => metadata.fromCache),
        attempts: fromFacts((metadata) => metadata.attempts),
        sizes: fromFacts((metadata) => ({ wire: metadata.wireBytes, decoded: metadata.decodedBytes })),
        timings: fromFacts(timingsOf),
      },
    },
  });
}
