import { kindOf } from '../../runtime/kinds';
import { abandon, chunksBy, chunksFrom, iteratorOf } from '../../runtime/streams/chunks';
import { discardIfStream, isStream, toBytes } from '../body/body';
import { chunksOf } from '../body/streams';
import { AxiosHeaders } from '../headers/axios-headers';
import type { WrittenResponse } from '../types/response';
import type { HopResponse } from './transport';

/** The same response as a transport would give it. */
export function toHopResponse(answer: WrittenResponse): HopResponse {
  const { status = 200, statusText = '', body } = answer;
  const headers: HopResponse['headers'] = Object.create(null);
  for (const [name, value] of Object.entries(new AxiosHeaders(answer.headers as AxiosHeaders).toJSON()))
    headers[name.toLowerCase()] = value;
  if (headers['set-cookie']) headers['set-cookie'] = [headers['set-cookie']].flat();

  const source = iteratorOf(isStream(body) ? chunksOf(body) : chunksFrom(body ? toBytes(body) : undefined));
  const discard = (): void => {
    abandon(source);
    discardIfStream(body);
  };
  const read = async (): Promise<Uint8Array | undefined> => {
    const { done, value } = await source.next();
    return done ? undefined : toBytes(value);
  };
  // What fetch has received is already decoded.
  const decoded = kindOf(answer) === 'Response' && (answer as Response).type !== 'default';
  return { status, statusText, headers, body: chunksBy(read, discard), discard, decoded };
}
