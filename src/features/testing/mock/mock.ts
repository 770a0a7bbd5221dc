import {
  badOption,
  type HopRequest,
  type HopResponse,
  maskerOf,
  maskUrl,
  type Transport,
} from '../../../core/index';
import { beginExchange, unmatchedError } from '../stand-in/transport';
import { standInFeature } from '../stand-in/feature';
import { nearest } from '../stand-in/nearest';
import { Shortlist } from '../stand-in/shortlist';
import { bodyOf, toCall } from './call';
import { followingRedirects } from './follow';
import { type Pattern, type Target, targetOf, toPattern, wordsOf } from './pattern';
import { checkReply, deliver, wait } from './reply';
import type { Answer, Mock, MockCall } from './types';

const VERBS = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'query', 'any'] as const;

interface Route {
  /** In upper case, or `ANY`. */
  method: string;
  pattern: Pattern;
  /** For messages. */
  label: string;
  answers: Answer[];
  /** How many requests it has taken. */
  taken: number;
  unlist?: () => void;
}

function toRoute(method: string, route: unknown, reply: Answer | readonly Answer[]): Route {
  const pattern = toPattern(route);
  const label = `${method} ${maskUrl(pattern.text)}`;
  const answers = [reply].flat() as Answer[];
  if (answers.length === 0) throw badOption(`The replies of ${label}`, 'a list of at least one', reply);
  for (const each of answers) if (typeof each !== 'function') checkReply(each, `A reply of ${label}`);
  return { method, pattern, label, answers, taken: 0 };
}

const takesMethod = (route: Route, method: string): boolean =>
  route.method === method || route.method === 'ANY';

function unmatched(routes: Route[], call: MockCall, target: Target, request: HopRequest): Error {
  // The wrong method counts for less than one wrong character.
  const near = nearest(
    routes,
    (each) => each.pattern.distanceTo(target) + (takesMethod(each, call.method) ? 0 : 0.5),
  );
  const hint = near ? `The nearest route is ${near.label}.` : 'The mock has no routes.';
  const message = `No route matches ${call.method} ${maskerOf(request.config).url(call.url)}. ${hint}`;
  return unmatchedError(message, 'Add a route for this request, or correct the request.', request);
}

function unusedReplies({ label, answers: { length }, taken }: Route): string[] {
  if (taken >= length) return [];
  if (length === 1) return [label];
  const which = taken + 1 === length ? `reply ${length}` : `replies ${taken + 1} to ${length}`;
  return [`${label} (${which} of ${length})`];
}

/** A server for tests, which takes the place of a client's transport. Only `passThrough` reaches the network. */
export function mock(): Mock {
  /** By method and pattern, oldest first. */
  const routes = new Map<string, Route>();
  let shortlist = new Shortlist<Route>();
  const calls: MockCall[] = [];

  async function answer(request: HopRequest, real: Transport): Promise<HopResponse> {
    // A request that was passed through met a dead connection. Sending it again is not another call.
    if (request.freshConnection) return real.send(request);
    beginExchange(request);
    const call = toCall(request);
    const target = targetOf(request);
    // The reply is chosen before the body is read, so that replies go in the order of the requests.
    calls.push(call);
    // A later route overrides an earlier one.
    const route = shortlist
      .find(wordsOf(target))
      .reverse()
      .find((each) => takesMethod(each, call.method) && each.pattern.match(target));
    const chosen = route?.answers[Math.min(route.taken++, route.answers.length - 1)];
    const read = request.body && (await bodyOf(request, request.body, call.headers['content-type']));
    call.body = read?.shown;
    if (!route) throw unmatched([...routes.values()].reverse(), call, target, request);

    const reply =
      typeof chosen === 'function'
        ? await chosen({
            ...call,
            params: route.pattern.match(target)!,
            query: new URLSearchParams(target.search),
          })
        : chosen;
    checkReply(reply, `The reply of ${route.label}`);
    request.handle.throwIfAborted();
    if (!reply.passThrough) return deliver(reply, request);
    if (reply.delay) await wait(reply.delay, request);
    request.handle.request = request.handle.onAbort = undefined;
    request.handle.enter('connect');
    return real.send({ ...request, body: read?.unread });
  }

  const adderFor =
    (method: string): Mock['get'] =>
    (route, reply = {}) => {
      const added = toRoute(method, route, reply);
      // A route that is replaced can never be asked again, so `assertDone` must not wait for it.
      const key = `${method} ${added.pattern.id}`;
      routes.get(key)?.unlist?.();
      routes.delete(key);
      routes.set(key, added);
      added.unlist = shortlist.add(added, added.pattern.required);
      return server;
    };
  const adders = Object.fromEntries(VERBS.map((verb) => [verb, adderFor(verb.toUpperCase())]));

  const server: Mock = standInFeature(
    { send: (request, real) => followingRedirects((hop) => answer(hop, real))(request) },
    {
      ...(adders as Pick<Mock, (typeof VERBS)[number]>),
      calls,
      assertDone(): void {
        const unused = [...routes.values()].flatMap(unusedReplies);
        if (unused.length > 0) throw new Error(`No request asked for:\n- ${unused.join('\n- ')}`);
      },
      reset(): void {
        routes.clear();
        shortlist = new Shortlist();
        calls.length = 0;
      },
    },
  );
  return server;
}
