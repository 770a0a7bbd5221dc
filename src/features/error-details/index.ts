import { metadataOfFailure, timingsOf } from '../../core/call/metadata';
import { AxiosError, isAxiosError } from '../../core/errors/rezo-error';
import { feature } from '../../core/feature/assemble';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import type { Timings } from '../../core/types/response';
import { defineComputed, defineValue } from '../../runtime/properties';
import { detailOf, mayGiveBlob, readBlobOfFailure } from './detail';
import { diagnoses } from './diagnosis';
import { maskError } from './mask-error';
import { describeError, serialiseError } from './report';

export { maskError } from './mask-error';

declare module '../../core/call/context' {
  interface CallContext {
    /** The whole suggestion, from a layer that declined to send the request again. */
    resendAdvice?: string;
    /** What would have let `retry` go on. It completes a suggestion. */
    retryAdvice?: string;
  }
}

declare module '../../core/errors/rezo-error' {
  interface ErrorExtras {
    /** The server's own reason for refusing the request, taken from the body. It is one short line, with secrets masked. */
    detail?: string;
    /** Milliseconds that the last attempt spent in each phase. An error from before the first attempt has none. */
    timings?: Timings;
  }
}

/** It adds no option or member, but a client that names it gets the declarations above. */
export interface ErrorDetailsTypes extends FeatureTypes {}

/** All clients share one error class, so that `instanceof` always works. So these members reach every error. */
function install(): void {
  const { prototype } = AxiosError;
  if ('isTimeout' in prototype) return;
  for (const [name, diagnose] of Object.entries(diagnoses)) defineComputed(prototype, name, diagnose);
  defineComputed(prototype, 'detail', detailOf);
  defineComputed(prototype, 'timings', (error) => {
    const metadata = metadataOfFailure(error);
    return metadata && timingsOf(metadata);
  });
  defineValue(prototype, 'toJSON', function toJSON(this: AxiosError): object {
    return serialiseError(this);
  });
  defineValue(prototype, Symbol.for('nodejs.util.inspect.custom'), function (this: AxiosError): string {
    return describeError(this);
  });
  AxiosError.isRezoError = isAxiosError;
}

/** Gives errors their flags, a suggestion and the server's reason, and masks their credentials when they are logged. */
export function errorDetails(): Feature<ErrorDetailsTypes> {
  return feature({
    name: 'errorDetails',
    install,
    release(error, attempt): void {
      // The failure of a streamed body does not pass through `request`, which releases the others.
      if (!attempt || attempt.metadata.onClose) maskError(error);
    },
    calls: [{ stage: 'result', when: mayGiveBlob, run: readBlobOfFailure }],
  });
}
