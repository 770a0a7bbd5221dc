import { defineValue } from '../../runtime/properties';

/** Why a call failed, where axios's error code is too general to say. The `errorDetails` feature has advice for each. */
export type Reason =
  | 'fileUrl'
  | 'unknownProtocol'
  | 'unusableStream'
  | 'requestTooLarge'
  | 'wrongLength'
  | 'notReplayable'
  | 'responseTooLarge'
  | 'textTooLarge'
  | 'cutShort'
  | 'deepObject'
  | 'deepFieldName';

type Explained = { reasonCode?: Reason; cause?: Explained } | undefined;

export function withReason<E extends Error>(error: E, reason: Reason): E {
  return defineValue(error, 'reasonCode', reason);
}

/** An error that wraps one of ours has the same reason. */
export function reasonOf(error: unknown): Reason | undefined {
  return (error as Explained)?.reasonCode ?? (error as Explained)?.cause?.reasonCode;
}
