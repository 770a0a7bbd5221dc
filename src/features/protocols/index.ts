import {
  BOOLEAN,
  defineFeature,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  isFunction,
  isText,
  type Option,
  type RequestConfig,
} from '../../core/index';
import { isObject, isPlainObject } from '../../runtime/kinds';
import { transportByProtocol } from './choose';
import type { ProtocolOptions } from './types';

export type { ProtocolRequest, ProtocolResponse, ProtocolTransport } from './types';

/** What `protocols()` adds to the type of a client. */
export interface ProtocolTypes extends FeatureTypes {
  /** The options that say which URLs a client takes. */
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

/** `example.com:8080` and `user:password@example.com` only look as if they began with a protocol. */
function namesProtocol(address: string, { protocols }: RequestConfig): boolean {
  const [, name = '', slashes] = /^([a-z][a-z\d+.-]*:)(\/\/)?/.exec(address.toLowerCase()) ?? [];
  return Boolean(slashes || protocols?.[name]) || /^(data|blob|file):$/.test(name);
}

/** Puts `defaultProtocol` before an address that names none. */
function withDefaultProtocol(address: string, config: RequestConfig): string {
  if (!address || /^\/(?!\/)/.test(address) || namesProtocol(address, config)) return address;
  return `${config.defaultProtocol!.split(':')[0]}://${address.replace(/^\/\//, '')}`;
}

function configure(config: RequestConfig): void {
  if (config.defaultProtocol)
    ensureSettings(config).address = (address) => withDefaultProtocol(address, config);
  if (config.protocols || config.allowFileUrls) ensureSettings(config).transportFor ??= transportByProtocol;
}

/** Adds `file:` URLs, `defaultProtocol`, and transports for protocols of your own. */
export function protocols(option?: ProtocolOptions['protocols']): Feature<ProtocolTypes> {
  return defineFeature({ name: 'protocols', options: OPTIONS, defaults: { protocols: option }, configure });
}
