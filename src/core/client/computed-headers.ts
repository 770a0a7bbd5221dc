import { isTextOrBytes } from '../../runtime/kinds';
import { decodeUtf8 } from '../../runtime/text/decode';
import { toBytes } from '../body/body';
import { contextOf, ensureContext, type Inherited } from '../call/context';
import { JSON_TYPE, transformRequest } from '../config/transforms';
import { AxiosHeaders, type AxiosHeaderValue } from '../headers/axios-headers';
import type { RequestConfig } from '../types/config';
import { type BodySnapshot, snapshotBody } from './changed-body';

// As in axios, the Content-Type and Content-Length that we compute show on `config.headers`. When that config is
// sent again, they must not be mistaken for headers that the program set.

declare module '../call/context' {
  interface Inherited {
    /** The body and its headers as the program gave them. */
    givenBody?: Omit<BodySnapshot, 'data'>;
    /** The same as we left them on the config. */
    sentBody?: BodySnapshot;
  }
}

/** Programs change the JSON in `config.data` and write it back as text or bytes, or they compress it. */
function isStillJson({ data, headers }: RequestConfig): boolean {
  if (headers.has('content-encoding')) return true;
  try {
    return isTextOrBytes(data) && JSON.parse(decodeUtf8(toBytes(data))) !== undefined;
  } catch {
    return false;
  }
}

/** Removes the headers that an earlier call computed. Returns the headers that are the program's own. */
function takeBackComputed(config: RequestConfig): Inherited['givenBody'] {
  const { givenBody, sentBody } = contextOf(config)?.inherited ?? {};
  let { length, type } = snapshotBody(config);
  if (!givenBody || !sentBody) return { length, type };
  const { data } = config;
  const headers = (config.headers = new AxiosHeaders(config.headers) as RequestConfig['headers']);
  // The same body is measured again too, since a form can be changed in place.
  if (length === sentBody.length && length !== givenBody.length) {
    headers.delete('content-length');
    length = undefined;
  }
  if (type === sentBody.type) {
    const stillFits = data && (data === sentBody.data || (type === JSON_TYPE && isStillJson(config)));
    type = givenBody.type;
    if (!stillFits) headers.set('Content-Type', type as AxiosHeaderValue, true);
  }
  return { length, type };
}

/** Runs `transformRequest`, and records which headers of the body the program gave. */
export function transformBody(config: RequestConfig): void {
  const hasBody = config.data !== undefined || /^p(ost|ut|atch)$/.test(config.method!);
  if (!hasBody && !contextOf(config)?.inherited.sentBody) return transformRequest(config);
  const record = ensureContext(config).inherited;
  record.givenBody = takeBackComputed(config);
  transformRequest(config);
  record.sentBody = snapshotBody(config);
}

/** The adapter adds the body's length, and a form's boundary. */
export function noteSentBody(config: RequestConfig): void {
  const inherited = contextOf(config)?.inherited;
  if (inherited?.sentBody) inherited.sentBody = snapshotBody(config);
}
