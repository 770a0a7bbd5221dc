import {
  type AxiosError,
  defineFeature,
  type Feature,
  type FeatureTypes,
  metadataOfFailure,
  type Timings,
  timingsOf,
} from '../../core/index';
import { detailOf, mayGiveBlob, readBlobOfFailure } from './detail';
import { suggestion } from './diagnosis';

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /** The server's own reason for refusing the request, taken from the body. It is one short line, with secrets masked. */
    detail?: string;
    /** Milliseconds that the last attempt spent in each phase. An error from before the first attempt has none. */
    timings?: Timings;
  }
}

/** The feature adds no option or member. Importing this type brings in the declarations above. */
export interface ErrorDetailsTypes extends FeatureTypes {}

function timingsOfFailure(error: AxiosError): Timings | undefined {
  const metadata = metadataOfFailure(error);
  return metadata && timingsOf(metadata);
}

/** Gives errors a suggestion, their timings and the server's reason. */
export function errorDetails(): Feature<ErrorDetailsTypes> {
  return defineFeature({
    name: 'errorDetails',
    extras: { error: { suggestion, detail: detailOf, timings: timingsOfFailure } },
    when: mayGiveBlob,
    call: readBlobOfFailure,
  });
}
