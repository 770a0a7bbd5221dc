import { originOf } from '../../core/url/own-origin';
import { BoundedMap } from '../../runtime/bounded-map';
import type { FeatureHop, FeatureHopResponse } from '../custom/index';
import { answer, type DigestOptions, type NonceUse } from './answer';
import { type Challenge, chooseChallenge, nextNonceOf } from './challenge';
import { withCookiesOf } from './cookies';

const MOST_REMEMBERED = 1000;
/** A server that calls every nonce stale must not keep a call going. */
const MOST_ANSWERS = 3;

interface Session {
  challenge: Challenge;
  use: NonceUse;
}

/** Answers a 401, and uses its challenge for later requests to that origin. */
export function answerChallenges(user: DigestOptions): FeatureHop {
  const identity = JSON.stringify(['digest', user.username, user.password]);
  const sessions = new BoundedMap<string, Session>(MOST_REMEMBERED);
  // Several 401s may bring the same nonce, whose count must go on rising.
  const uses = new BoundedMap<string, NonceUse>(MOST_REMEMBERED);

  function remember(origin: string, challenge: Challenge): Session {
    const key = `${origin} ${challenge.nonce}`;
    const latest = sessions.get(origin);
    const use = latest?.challenge.nonce === challenge.nonce ? latest.use : (uses.get(key) ?? { count: 0 });
    const session = { challenge, use };
    uses.set(key, use);
    sessions.set(origin, session);
    return session;
  }

  return async (given, next) => {
    let request = given;
    const origin = originOf(request.url)!;
    const send = async ({ challenge, use }: Session): Promise<FeatureHopResponse> => {
      const Authorization = await answer(request, challenge, use, user);
      return next({ ...request, headers: { ...request.headers, Authorization }, identity });
    };
    let session = sessions.get(origin);
    for (let answers = 0; ; answers += 1) {
      const response = await (session ? send(session) : next(request));
      // A browser follows redirects by itself, so this may be another origin's response.
      if (response.url && originOf(response.url) !== origin) return response;
      if (response.status !== 401) {
        const nonce = session && nextNonceOf(response.headers['authentication-info']);
        if (nonce) remember(origin, { ...session!.challenge, nonce });
        return response;
      }
      const challenge = chooseChallenge(response.headers['www-authenticate']);
      // If the answer to a fresh challenge is refused, the password is wrong.
      if (!challenge || answers >= (challenge.isStale ? MOST_ANSWERS : 1)) {
        if (sessions.get(origin) === session) sessions.delete(origin);
        return response;
      }
      await response.discard();
      request = withCookiesOf(response, request);
      session = remember(origin, challenge);
    }
  };
}
