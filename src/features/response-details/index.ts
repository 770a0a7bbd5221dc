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

/** A response that a program has made by itself has no such facts. */
function fromFacts(compute: (metadata: ResponseMetadata) => unknown): (response: AxiosResponse) => unknown {
  return (response) => {
    const metadata = metadataOf(response);
    return metadata && compute(metadata);
  };
}

/** Tells where a response came from, and how long it took. */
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
