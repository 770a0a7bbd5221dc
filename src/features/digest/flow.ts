import { originOf } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import type { FeatureHop, FeatureHopResponse } from '../custom/index';
import { answer, type DigestOptions, type NonceUse } from './answer';
import { type Challenge, chooseChallenge, nextNonceOf } from './challenge';
import { withCookiesOf } from './cookies';
import { Traffic } from './traffic';

const MOST_REMEMBERED = 1000;
/** A server that calls every nonce stale must not keep a call going. */
const MOST_ANSWERS = 3;
/** The limit while other requests may be the cause of each refusal. */
const MOST_CONTESTED_ANSWERS = 6;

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
  const origins = new BoundedMap<string, Traffic>(MOST_REMEMBERED);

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
    const traffic = origins.get(origin) ?? new Traffic();
    origins.set(origin, traffic);
    const send = async (session: Session | undefined): Promise<FeatureHopResponse> => {
      traffic.begun += 1;
      try {
        if (!session) return await next(request);
        const Authorization = await answer(request, session.challenge, session.use, user);
        return await next({ ...request, headers: { ...request.headers, Authorization }, identity });
      } finally {
        traffic.ended += 1;
      }
    };
    let challenge: Challenge | undefined;
    let endTurn: (() => void) | undefined;
    let endedBeforeChallenge = 0;
    try {
      for (let answers = 0; ; answers += 1) {
        if (!endTurn) while (traffic.line) await traffic.line;
        const session = challenge ? remember(origin, challenge) : sessions.get(origin);
        const { ended } = traffic;
        const response = await send(session);
        // A browser follows redirects by itself, so this may be another origin's response.
        if (response.url && originOf(response.url) !== origin) return response;
        if (response.status !== 401) {
          const nonce = session && nextNonceOf(response.headers['authentication-info']);
          if (nonce) remember(origin, { ...session!.challenge, nonce });
          return response;
        }
        challenge = chooseChallenge(response.headers['www-authenticate']);
        // The challenge and its answer are two exchanges. Any other may have overtaken the count, or used the nonce up.
        const isContested = answers > 0 && traffic.begun - endedBeforeChallenge > 2;
        endedBeforeChallenge = ended;
        // If an undisturbed answer to a fresh challenge is refused, the password is wrong.
        const limit = isContested ? MOST_CONTESTED_ANSWERS : challenge?.isStale ? MOST_ANSWERS : 1;
        if (!challenge || answers >= limit) {
          if (sessions.get(origin) === session) sessions.delete(origin);
          return response;
        }
        await response.discard();
        request = withCookiesOf(response, request);
        if (isContested) endTurn ??= await traffic.takeTurn();
      }
    } finally {
      endTurn?.();
    }
  };
}
