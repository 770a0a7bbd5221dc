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
        const headers = Object.assign({}, request.headers, { Authorization });
        return await next({
          method: request.method,
          url: request.url,
          headers,
          identity,
          config: request.config,
        });
      } finally {
        traffic.ended += 1;
      }
    };
    let challenge: Challenge | undefined;
    let endTurn: (() => void) | undefined;
    let endedBeforeChallenge = 0;
    const { failedLogins } = traffic;
    // Servers lock an account after a few wrong answers, so calls that overlap learn from the first to give up.
    const isPasswordWrong = (): boolean => !traffic.provenAt && traffic.failedLogins > failedLogins;
    try {
      for (let answers = 0; ; answers += 1) {
        if (!endTurn) while (traffic.line) await traffic.line;
        // This call has discarded its 401. A request without an answer gets another, and counts as no login.
        if (answers > 1 && isPasswordWrong()) return await send(undefined);
        const session = challenge ? remember(origin, challenge) : sessions.get(origin);
        const { ended } = traffic;
        const response = await send(session);
        // A browser follows redirects by itself, so this may be another origin's response.
        if (response.url && originOf(response.url) !== origin) return response;
        if (response.status !== 401) {
          if (session && response.status < 400) traffic.provenAt = request.url;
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
          // The password has been changed. A refusal elsewhere may only mean that the user may not go there.
          if (traffic.provenAt === request.url) traffic.provenAt = undefined;
          if (challenge && !traffic.provenAt) traffic.failedLogins += 1;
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
