/* oxlint-disable no-unsafe-declaration-merging -- the features put their members on the prototype */
import { adopt, Axios as BaseAxios, type AxiosInstance, type WideClient } from '../../core/client/axios';
import { chooseAdapter } from '../../core/feature/choose-adapter';
import { bindClasses, createChild } from '../../core/client/instance';
import type { Callable, Verbs } from '../../core/client/signatures';
import type { AxiosStatic, GetAdapter, MergeConfig } from '../../core/client/static-types';
import { builtInDefaults } from '../../core/config/defaults';
import { mergeConfigs } from '../../core/config/merge';
import type { isRezoError } from '../../core/errors/rezo-error';
import { assemble } from '../../core/feature/assemble';
import { createPreset, type FeatureSet, NO_FEATURES } from '../../core/feature/feature-set';
import { clientBehind, sessionOf, startSession } from '../../core/feature/session';
import type {
  AdapterFunction,
  AxiosAdapter,
  CreateAxiosDefaults,
  RezoDefaultOptions,
} from '../../core/types/config';
import { moreTransports } from '../platform/more-transports';
import { platform } from '../platform/platform';
import { type FeatureMembers, FEATURES } from './features';

/** @internal */
export const preset: FeatureSet = createPreset(
  { ...platform, transports: { ...platform.transports, ...moreTransports } },
  assemble(FEATURES, NO_FEATURES),
);

declare module '../../core/client/axios' {
  interface AxiosMembers extends Axios {}
}

/** axios's base class, with defaults, interceptors and verbs. As in axios, it starts with no defaults. */
export class Axios extends BaseAxios {}

type IfSame<A, B, Yes, No> = (<G>() => G extends A ? 1 : 0) extends <G>() => G extends B ? 1 : 0 ? Yes : No;

/** Where a program redeclares a verb by augmenting `AxiosInstance`, its declaration wins. */
type Members = {
  [Name in keyof Rezo]: Name extends keyof Verbs<true>
    ? IfSame<AxiosInstance[Name], Axios[Name], Rezo[Name], AxiosInstance[Name]>
    : Rezo[Name];
};

/** The default import and what `createRezoInstance` gives have these. As in axios, their children do not. */
type Helpers = Pick<AxiosStatic, 'all' | 'Cancel' | 'CancelToken' | 'isCancel' | 'mergeConfig' | 'spread'> & {
  /** Tells whether a value is the error of a request, and has the code if you give one. */
  isRezoError: typeof isRezoError;
};

/** Any client of `rezo`: a `new Rezo()`, the default import, or a child of either. One of `rezo/core` is not. */
export interface RezoClient extends Rezo {}

/**
 * A client that can also be called as a function. It declares `isRezoError`, `isCancel`, `mergeConfig`, `all`,
 * `spread`, `Cancel` and `CancelToken`, which a client from `createRezoInstance` has. As in axios, a child from
 * `create()` or `extend()` lacks them at run time.
 */
export interface RezoInstance extends Members, Helpers, Omit<AxiosInstance, keyof Rezo>, Callable<true> {}

export interface Rezo extends FeatureMembers {
  /**
   * Makes a child client with these interceptors. It shares the jar, queue and cache unless you give it
   * others.
   */
  extend(config?: RezoDefaultOptions): RezoInstance;
}

/** An HTTP client with its own defaults, interceptors, cookie jar and adapter. */
export class Rezo extends (Axios as new () => WideClient<Axios>) {
  /** The options that every request starts from. You can change them. */
  declare defaults: AxiosInstance['defaults'];

  /** Makes a client with a cookie jar of its own. `adapter` takes the place of `config.adapter`. */
  constructor(config?: RezoDefaultOptions, adapter?: AdapterFunction) {
    super();
    adopt(this, ...startSession(sessionOf(this), builtInDefaults(), config, 'new'));
    if (adapter) this.defaults.adapter = adapter as AxiosAdapter;
  }

  /** `create()` and `extend()` give functions, which count as clients too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object.prototype.isPrototypeOf.call(this.prototype, clientBehind(value as object));
  }

  /** The function that sends this client's requests. */
  get adapter(): AxiosAdapter {
    return getAdapter(this.defaults.adapter);
  }

  set adapter(adapter: AdapterFunction) {
    this.defaults.adapter = adapter as AxiosAdapter;
  }

  /** Makes a separate client that starts from a copy of these defaults. */
  create(config?: RezoDefaultOptions): RezoInstance;
  /** TypeScript prefers an overload whose `jar` is `any`, and would otherwise pick the last one. */
  create(config?: CreateAxiosDefaults): RezoInstance;
  /** Mocking libraries read the last overload, and their stand-ins have only axios's members. */
  create(config?: CreateAxiosDefaults): AxiosInstance;
  create(config?: RezoDefaultOptions): RezoInstance {
    return createChild(this, config, 'create') as RezoInstance;
  }
}

bindClasses(preset, Axios, Rezo);

/** Returns the first of the given adapters that works in this runtime. */
export const getAdapter: GetAdapter = (choices, config) => chooseAdapter(preset, choices, config);
/** Merges two configs by the rules that a client uses for its defaults. */
export const mergeConfig: MergeConfig = (base, over) => mergeConfigs(preset.options, base, over);
