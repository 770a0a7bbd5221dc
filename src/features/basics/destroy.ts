import { defineFeature, type Feature, type FeatureTypes, sessionOf, waitsOf } from '../../core/index';

/** What `destroy()` adds to the type of a client. */
export interface DestroyTypes extends FeatureTypes {
  /** The method `client.destroy()`. */
  members: {
    /**
     * Rejects this client's calls that are in the queue, or that wait for a retry or a rate limit, with a
     * `CanceledError`. Requests in flight continue, and the client can still be used.
     */
    destroy(): void;
  };
}

/** Adds `client.destroy()`, which cancels the requests that are waiting. */
export function destroy(): Feature<DestroyTypes> {
  return defineFeature({
    name: 'destroy',
    members: {
      destroy(): void {
        waitsOf(sessionOf(this)).forEach((cancel) => cancel());
      },
    },
  });
}
