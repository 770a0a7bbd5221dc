import { notSupported } from '../../core/index';
import type { FeatureHop } from '../custom/index';
import type { AwsSigV4Options } from './types';

/** These builds load nothing late, so the signer could not be optional in them. */
export function signRequests(_options: AwsSigV4Options): FeatureHop {
  throw notSupported('awsSigV4', 'in the browser builds');
}
