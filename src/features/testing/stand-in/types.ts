import type { Feature } from '../../../core/index';

/** A feature that can also be added to a client that exists already. */
export interface Attachable extends Feature {
  /** Adds this feature to an existing client, and to the children that it makes later. Returns a remover. */
  attach(client: object): () => void;
}
