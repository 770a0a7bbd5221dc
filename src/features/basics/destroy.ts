import { defineFeature, type Feature, type FeatureTypes, sessionOf, waitsOf } from '../../core/index';

export interface DestroyTypes extends FeatureTypes {
  members: {
    /** Cancels the requests of this client that are queued, or waiting to be sent again. It can still be used afterwards. */
    destroy(): void;
  };
}

/** Adds `client.destroy()`, which cancels the requests that are waiting. */
export function destroy(): Feature<DestroyTypes> {
  return defineFeature({
    name: 'destroy',
    members: {
      destroy(): void {
        for (const cancel of waitsOf(sessionOf(this))) cancel();
      },
    },
  });
}
