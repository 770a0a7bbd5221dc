import { AttemptLog } from '../call/delivery';
import { contextOf } from '../call/context';
import { ownError } from '../call/own-error';
import { responseOf } from '../errors/failures';
import type { AxiosAdapter, RequestConfig } from '../types/config';
import type { AxiosPromise } from '../types/response';
import type { ConfigStep, ListedFeature } from './feature';
import type { Session } from './session';
import { StepCall } from './step-call';

export interface Step<Run> {
  feature: ListedFeature;
  run: Run;
}

/** The feature's state for the client. A bare `Axios`, and an adapter that is called directly, have none. */
export function sharedOf({ setUp, key }: ListedFeature, { states }: Pick<Session, 'states'>): unknown {
  return setUp && states.get(key);
}

/**
 * A step may throw the error of another request, which then becomes the cause of this call's own error.
 * An error that came from the adapter passes unchanged.
 */
function errorOfStep(error: unknown, config: RequestConfig): unknown {
  const { attempts = [], chosenError } = contextOf(config) ?? {};
  if (error === chosenError || attempts.some((attempt) => attempt.error === error)) return error;
  return ownError(error, config, attempts[attempts.length - 1]?.response);
}

/** The place of the next step to run, or the length. In a loop with closures, V8 would allocate for each skipped step. */
export function firstNeeded(
  steps: readonly Step<unknown>[],
  from: number,
  config: RequestConfig,
  session: Session,
): number {
  let index = from;
  for (; index < steps.length; index += 1) {
    const { feature } = steps[index];
    if (!feature.when || feature.when(config, sharedOf(feature, session))) break;
  }
  return index;
}

/** Sends `config` through the steps that it needs. `when` is asked at each step, as an outer one may change the config. */
export function runSteps(
  steps: readonly Step<ConfigStep>[],
  config: RequestConfig,
  last: AxiosAdapter,
  session: Session,
  attempt?: AttemptLog,
  from: number = 0,
): AxiosPromise {
  const index = firstNeeded(steps, from, config, session);
  if (index === steps.length) return last(config);
  const { feature, run } = steps[index];
  const call = new StepCall(feature.key, sharedOf(feature, session), config, session, attempt);
  let passed: AxiosPromise | undefined;
  const next: AxiosAdapter = (changed) =>
    (passed = runSteps(steps, changed, last, session, attempt, index + 1));
  let result: AxiosPromise;
  try {
    result = run(config, next, call);
  } catch (error) {
    result = Promise.reject(error);
  }
  if (result === passed) return (call.scope = result);
  return (call.scope = result.catch((error: unknown) => Promise.reject(errorOfStep(error, config))));
}

/** Records what came of `sending`. */
export function logOutcome(attempt: AttemptLog, sending: AxiosPromise): AxiosPromise {
  return sending.then(
    (response) => (attempt.response = response),
    (error: unknown) => {
      attempt.error = error;
      attempt.response = responseOf(error);
      throw error;
    },
  );
}

/** Adds an attempt to the record of the call that `config` belongs to. */
export function startAttempt(attempts: AttemptLog[]): AttemptLog {
  return attempts[attempts.push(new AttemptLog(attempts.length + 1)) - 1];
}
