import {
  defineFeature,
  type Feature,
  type FeatureTypes,
  type RequestConfig,
  stateOf,
} from '../../core/index';
import { defineValue } from '../../runtime/properties';

declare module '../../core/types/config' {
  interface RequestFields {
    /** The `sessionId` of the client that made the request, for interceptors and adapters. It is not enumerable. */
    sessionId?: string;
  }
}

/** What `sessionId()` adds to the type of a client. */
export interface SessionIdTypes extends FeatureTypes {
  /** The property `client.sessionId`. */
  members: {
    /**
     * Tells clients apart, for example in logs. Each client and each child has its own. It is on the config of
     * each request, and is not sent to the server.
     */
    get sessionId(): string;
  };
}

let clients = 0;
/** Tells this copy of rezo from the others, as the count tells its clients apart. */
let copy: string | undefined;

function newId(): string {
  copy ??= Math.random().toString(36).slice(2, 10);
  return `ses_${Date.now()}_${(clients++).toString(36)}${copy}`;
}

/** Not enumerable, so that programs which compare or copy configs see what axios gives them. */
function addSessionId(config: RequestConfig, id: string | undefined): void {
  if (id && !('sessionId' in config)) defineValue(config, 'sessionId', id);
}

/** Adds `client.sessionId`, which is unique to each client. */
export function sessionId(): Feature<SessionIdTypes> {
  return defineFeature<SessionIdTypes, string>({
    name: 'sessionId',
    setUp: newId,
    // Twice, because an interceptor may return a copy.
    prepare: addSessionId,
    configure: addSessionId,
    members: {
      get sessionId(): string {
        return stateOf<string>(this, 'sessionId');
      },
    },
  });
}
