import { ensureSettings } from '../../core/call/context';
import { BOOLEAN, isFunction, isText } from '../../core/config/checks';
import type { Option } from '../../core/config/options';
import { feature } from '../../core/feature/assemble';
import type { RequestConfig } from '../../core/types/config';
import type { Feature, FeatureTypes } from '../../core/types/feature';
import { isObject, isPlainObject } from '../../runtime/kinds';
import { transportByProtocol } from './choose';
import { withDefaultProtocol } from './default-protocol';
import type { ProtocolOptions } from './types';

export type { ProtocolRequest, ProtocolResponse, ProtocolTransport } from './types';

export interface ProtocolTypes extends FeatureTypes {
  options: ProtocolOptions;
}

const OPTIONS: Record<string, Option> = {
  protocols: {
    takes: "an object of transports by protocol, such as { 'app:': send }",
    accepts: (value: object) =>
      isObject(value as unknown) &&
      Object.entries(value).every(
        ([name, each]) => /^[a-z][a-z\d+.-]*:$/.test(name) && isFunction(each?.request ?? each),
      ),
    merge: (base, over) => (isPlainObject(over) ? { ...(base as object), ...over } : over),
  },
  defaultProtocol: {
    takes: "a protocol such as 'https'",
    accepts: (value) => isText(value) && /^[a-z][a-z\d+.-]*(:|:\/\/)?$/i.test(value),
  },
  allowFileUrls: BOOLEAN,
};

function configure(config: RequestConfig): void {
  if (config.defaultProtocol)
    ensureSettings(config).address = (address) => withDefaultProtocol(address, config);
  if (config.protocols || config.allowFileUrls) ensureSettings(config).transportFor ??= transportByProtocol;
}

export function protocols(option?: ProtocolOptions['protocols']): Feature<ProtocolTypes> {
  return feature({ name: 'protocols', options: OPTIONS, defaults: { protocols: option }, configure });
}
