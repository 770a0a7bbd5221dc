/* oxlint-disable no-explicit-any -- the generics of axios's error class default to `any` */
import type { RezoResponse } from '../types/response';
import type { ErrorCode, ErrorCodes } from './codes';
import type { AxiosError } from './rezo-error';

/** An error for a status that `validateStatus` refused. */
interface HttpFailure<T, D, P> extends AxiosError<T, D, P> {
  /** `validateStatus` refused the status. */
  isHttpError: true;
  /** The response that was refused. */
  response: RezoResponse<T, D, P>;
  /** The status of the response. */
  status: number;
}

/** Any other error. It has a response if the failure came after the headers. */
interface OtherFailure<T, D, P> extends AxiosError<T, D, P> {
  /** `validateStatus` refused the status. */
  isHttpError?: false;
  /** The response, if the server sent one. */
  response?: RezoResponse<T, D, P>;
}

/** What `isRezoError` narrows a value to. Testing `isHttpError` narrows it further. */
export type Failure<T, D, P> = HttpFailure<T, D, P> | OtherFailure<T, D, P>;

/** A `Failure` with this code, and the code's own fields. */
export type FailureWith<Code extends ErrorCode, T, D, P> = Failure<T, D, P> & {
  /** The code that was tested for. */
  code: Code;
} & ([Code] extends [keyof ErrorCodes] ? ErrorCodes[Code] : unknown);

/** The members of a union that are errors of a request. */
export type ErrorsIn<Value> = Extract<Value, AxiosError<any>>;

/** `never`, unless `Value` is a union of such errors and other types. */
export type IfMixed<Value> = unknown extends Value
  ? never
  : [ErrorsIn<Value>] extends [never]
    ? never
    : [Value] extends [AxiosError<any>]
      ? never
      : unknown;
