import { AxiosError, isAxiosError } from '../../core/errors/rezo-error';
import { feature } from '../../core/feature/assemble';
import type { Feature } from '../../core/types/feature';
import { defineComputed, defineValue } from '../../runtime/properties';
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

/** All clients share one error class, so that `instanceof` always works. So these members reach every error. */
function install(): void {
  const { prototype } = AxiosError;
  if ('isTimeout' in prototype) return;
  for (const [name, diagnose] of Object.entries(diagnoses)) defineComputed(prototype, name, diagnose);
  defineValue(prototype, 'toJSON', function toJSON(this: AxiosError): object {
    return serialiseError(this);
  });
  defineValue(prototype, Symbol.for('nodejs.util.inspect.custom'), function (this: AxiosError): string {
    return describeError(this);
  });
  AxiosError.isRezoError = isAxiosError;
}

/** Gives errors their flags and a suggestion, and masks their credentials when they are logged. */
export function errorDetails(): Feature {
  return feature({ name: 'errorDetails', install, release: maskError });
}
