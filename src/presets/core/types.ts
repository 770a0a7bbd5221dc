import type { AxiosInstance } from '../../core/client/axios';
import type { Callable, Verbs } from '../../core/client/signatures';
import type { AxiosStatic } from '../../core/client/static-types';
import type { CreateAxiosDefaults } from '../../core/types/config';
import type { Feature, PartOf } from '../../core/types/feature';

type Override<Base, Over> = Omit<Base, keyof Over> & Over;

/** The options that the features in the union `F` bring to a request. */
type OptionsOf<F> = Override<PartOf<F, 'options'>, PartOf<F, 'inputs'>>;

type FeatureList<F> = readonly (F | false | null | undefined)[];

type ClientConfig<F> = Override<CreateAxiosDefaults, OptionsOf<F> & PartOf<F, 'clientOptions'>>;

interface CreatesWith<Inherited> {
  /** A child with further features. It also has those of this client. */
  create<F extends Feature>(
    config: {
      /** The features to add. A false entry is skipped. */
      features: FeatureList<F>;
    } & Omit<ClientConfig<Inherited | F>, 'features'>,
  ): InstanceWith<Inherited | F>;
}

interface ListedClient<F>
  extends Verbs<OptionsOf<F>>, Callable<OptionsOf<F>>, Pick<AxiosInstance, 'interceptors' | 'getUri'> {
  /** The options that every request starts from. You can change them. */
  defaults: AxiosInstance['defaults'] & PartOf<F, 'options'>;
}

/** A client with the options and members of the features in the union `F`. */
export type InstanceWith<F> = CreatesWith<F> & {
  /** A child with the same features, which starts from a copy of these defaults. */
  create(config?: ClientConfig<F>): InstanceWith<F>;
} & ListedClient<F> &
  PartOf<F, 'members', OptionsOf<F>>;

/** A client of `rezo/core` that lists no feature. */
export type CoreInstance = CreatesWith<never> & {
  /** A separate client that starts from a copy of these defaults. */
  create(config?: CreateAxiosDefaults): CoreInstance;
} & AxiosInstance;

/** The default import of `rezo/core`. */
export type CoreStatic = CoreInstance &
  AxiosStatic & {
    /** The same client, for code that reads `require(…).default`. */
    default: CoreStatic;
  };
