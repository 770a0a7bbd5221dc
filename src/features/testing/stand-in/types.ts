import type { Feature } from '../../../core/index';

/** A feature that can also be added to a client that exists already. */
export interface Attachable extends Feature {
  /**
   * Adds this feature to an existing client, which may be the default import or one from `rezo/core`. Children
   * that the client makes later have it too, but earlier ones do not. Returns a function that removes it.
   */
  attach(client: object): () => void;
}
