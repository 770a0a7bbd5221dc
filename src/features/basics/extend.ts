import {
  type AxiosInstance,
  type AxiosInterceptorManager,
  createChild,
  defineFeature,
  type Feature,
  type FeatureTypes,
  lifetimeOf,
  type RezoDefaultOptions,
  type Session,
  sessionOf,
  sharedOf,
} from '../../core/index';

/** What `extend()` adds to the type of a client. */
export interface ExtendTypes extends FeatureTypes {
  /** The method `client.extend()`. */
  members: ExtendMembers<this['listed']>;
}

/** The method that `extend()` adds to a client. */
export interface ExtendMembers<Listed> {
  /**
   * Makes a child client with a copy of these defaults, interceptors and middleware, plus `config`. It shares
   * the jar, queue, cache and proxy pool unless you give it others. A child with credentials of its own gets a
   * copy of the jar.
   */
  extend(config?: RezoDefaultOptions & Listed): this;
}

function copyInterceptors<V>(from: AxiosInterceptorManager<V>, to: AxiosInterceptorManager<V>): void {
  for (const each of from.handlers ?? []) if (each) to.use(each.fulfilled, each.rejected, each);
}

/** The parent's `close()` must find a child in which a program's feature has something of its own to flush. */
function keepForFlush(parent: Session, child: Session): void {
  const lifetime = lifetimeOf(child);
  const hasOwnState = child.features.all.some(
    (each) =>
      each.flush &&
      each.key !== each.name &&
      (!parent.features.all.includes(each) || sharedOf(each, parent) !== sharedOf(each, child)),
  );
  if (hasOwnState && lifetime?.parent && !lifetime.isClosed) lifetime.family.unflushed.set(lifetime, child);
}

/** Adds `client.extend()`, which makes a child client. */
export function extend(): Feature<ExtendTypes> {
  return defineFeature({
    name: 'extend',
    members: {
      extend(this: AxiosInstance, config?: RezoDefaultOptions): object {
        const child = createChild(this, config, 'extend') as AxiosInstance;
        copyInterceptors(this.interceptors.request, child.interceptors.request);
        copyInterceptors(this.interceptors.response, child.interceptors.response);
        keepForFlush(sessionOf(this), sessionOf(child));
        return child;
      },
    },
  });
}
