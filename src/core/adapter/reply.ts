import { ignore } from '../../runtime/ignore';
import { kindOf } from '../../runtime/kinds';
import { bare } from '../../runtime/properties';
import { abandon, chunksBy, chunksFrom, iteratorOf } from '../../runtime/streams/chunks';
import { discardIfStream, isStream, toBytes } from '../body/body';
import { chunksOf } from '../body/streams';
import { AxiosHeaders } from '../headers/axios-headers';
import type { WrittenResponse } from '../types/response';
import type { HopResponse } from './transport';

/** The same response as a transport would give it. */
export function toHopResponse(answer: WrittenResponse): HopResponse {
  const { status = 200, statusText = '', body } = answer;
  const headers: HopResponse['headers'] = bare({});
  const written = answer.headers ? new AxiosHeaders(answer.headers as AxiosHeaders).toJSON() : {};
  for (const [name, value] of Object.entries(written)) headers[name.toLowerCase()] = value;
  if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat();

  // What fetch has received is already decoded.
  const decoded = kindOf(answer) === 'Response' && (answer as Response).type !== 'default';
  if (!isStream(body)) {
    const whole = chunksFrom(body ? toBytes(body) : undefined);
    return { status, statusText, headers, body: whole, discard: ignore, decoded };
  }
  const source = iteratorOf(chunksOf(body));
  const discard = (): void => {
    abandon(source);
    discardIfStream(body);
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    const { done, value } = await source.next();
    return done ? undefined : toBytes(value);
  };
  return { status, statusText, headers, body: chunksBy(read, discard), discard, decoded };
}
