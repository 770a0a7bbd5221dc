import {
  defineFeature,
  type Feature,
  type FeatureTypes,
  type HopStep,
  type Layer,
  notSupported,
  toBytes,
} from '../../core/index';
import { isTextOrBytes } from '../../runtime/kinds';
import { Checksum, CHECKSUM_CHECK, type ChecksumOptions } from './checksum';

export { Checksum, type ChecksumOptions } from './checksum';

declare module '../../core/types/response' {
  interface ResponseExtras {
    /** The body's hash, if the `checksum` option asked for it. A stream has it once it has ended. */
    checksum?: string;
  }
}

/** What `checksum()` adds to the type of a client. */
export interface ChecksumTypes extends FeatureTypes {
  /** The `checksum` option. */
  options: {
    /**
     * Hashes the body, after decompression, into `response.checksum`. In a browser, it needs the `fetch` adapter
     * and a SHA algorithm.
     */
    checksum?: ChecksumOptions;
  };
}

const hashReply: HopStep = async (request, next) => {
  const { handle: attempt } = request;
  const { config } = attempt;
  const hash = new Checksum(config.checksum!, config);
  if (attempt.transport.readsBodies) throw notSupported('checksum', 'by this adapter', config);
  const reply = await next(request);
  if (config.method?.toLowerCase() !== 'head') reply.body = hash.verify(reply.body, attempt);
  return reply;
};

const hashData: Layer = async (config, next) => {
  const hash = new Checksum(config.checksum!, config);
  const response = await next(config);
  // The adapter may have called one of ours.
  if (response.checksum !== undefined) return response;
  const data: unknown = response.data ?? '';
  if (!isTextOrBytes(data))
    throw notSupported('checksum', 'by an adapter that gives neither text nor bytes', config);
  hash.update(toBytes(data));
  await hash.finish(response);
  return response;
};

/** Adds the `checksum` option, which hashes the response body and can check it. */
export function checksum(option?: ChecksumOptions): Feature<ChecksumTypes> {
  return defineFeature({
    name: 'checksum',
    options: { checksum: CHECKSUM_CHECK },
    defaults: { checksum: option },
    when: (config) => config.checksum,
    attempt: (config, next, call) => (call.adapter === 'built-in' ? next(config) : hashData(config, next)),
    hop: hashReply,
  });
}
