import {
  type AxiosInstance,
  type AxiosInterceptorManager,
  createChild,
  defineFeature,
  type Feature,
  type FeatureTypes,
  type RezoDefaultOptions,
} from '../../core/index';

export interface ExtendTypes extends FeatureTypes {
  members: ExtendMembers<this['listed']>;
}

export interface ExtendMembers<Listed> {
  /**
   * Makes a child client with these interceptors. It shares the jar, queue and cache unless you give it
   * others.
   */
  extend(config?: RezoDefaultOptions & Listed): this;
}

function copyInterceptors<V>(from: AxiosInterceptorManager<V>, to: AxiosInterceptorManager<V>): void {
  for (const each of from.handlers ?? []) if (each) to.use(each.fulfilled, each.rejected, each);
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
        return child;
      },
    },
  });
}
