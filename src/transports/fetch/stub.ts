import type { HopResponse } from '../../core/adapter/transport';
import { isStream, toBytes } from '../../core/body/body';
import type { RequestConfig } from '../../core/types/config';
import { isPlainObject } from '../../runtime/kinds';
import { chunksFrom } from '../../runtime/streams/chunks';

/**
 * A test's stand-in for a Response often has only the method that axios calls for the `responseType`, or others
 * that give nothing.
 */
export function readAsStub(reply: HopResponse, response: Response, { responseType }: RequestConfig): void {
  if (!isPlainObject(response as unknown) || isStream(response.body)) return;
  const read = responseType === 'blob' ? response.blob : responseType === 'formdata' && response.formData;
  if (read) {
    reply.read = async (count) => {
      const data = await (read as () => Promise<Partial<Blob>>).call(response);
      count(data?.size ?? 0);
      return data;
    };
  } else if (responseType !== 'arraybuffer' && typeof response.text === 'function') {
    reply.body = chunksFrom(async () => toBytes((await response.text()) ?? ''));
  }
}
