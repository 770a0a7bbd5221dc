import { feature } from '../../core/feature/assemble';
import { stateOf } from '../../core/feature/session';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { bare } from '../../runtime/properties';

declare module '../../core/types/config' {
  interface RequestFields {
    /** The `sessionId` of the client that made the request. */
    sessionId?: string;
  }
}

export interface SessionIdTypes extends FeatureTypes {
  members: {
    /** Unique to this client, and on the config of each of its requests. */
    get sessionId(): string;
  };
}

let clients = 0;

/** Not enumerable, so that programs which compare or copy configs see what axios gives them. */
function newIdProperty(): PropertyDescriptor {
  const value = `ses_${Date.now()}_${(clients++).toString(36)}${Math.random().toString(36).slice(2, 10)}`;
  return bare({ value, writable: true, configurable: true });
}

function addSessionId(config: RequestConfig, property: PropertyDescriptor): void {
  if (!('sessionId' in config)) Object.defineProperty(config, 'sessionId', property);
}

/** Adds `client.sessionId`, which is unique to each client. */
export function sessionId(): Feature<SessionIdTypes> {
  return feature<SessionIdTypes, PropertyDescriptor>({
    name: 'sessionId',
    setUp: newIdProperty,
    // Twice, because an interceptor may return a copy.
    prepare: addSessionId,
    attach: addSessionId,
    members: {
      get sessionId(): string {
        return stateOf<PropertyDescriptor>(this, 'sessionId').value;
      },
    },
  });
}
