import type { Attempt } from '../../../core/adapter/attempt';
import type { HopRequest, HopResponse } from '../../../core/adapter/transport';
import { badOption } from '../../../core/errors/failures';
import { maskUrl, ownSecrets } from '../../../core/errors/secrets';
import { beginExchange, unmatchedError } from '../stand-in/exchange';
import { standInFeature } from '../stand-in/feature';
import { nearest } from '../stand-in/nearest';
import { bodyOf, toCall } from './call';
import { followingRedirects } from './follow';
import { type Pattern, type Target, targetOf, toPattern } from './pattern';
import { checkReply, deliver } from './reply';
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
  const message = `No route matches ${call.method} ${maskUrl(call.url, ownSecrets(request.config))}. ${hint}`;
  return unmatchedError(message, 'Add a route for this request, or correct the request.', request);
}

function unusedReplies({ label, answers: { length }, taken }: Route): string[] {
  if (taken >= length) return [];
  if (length === 1) return [label];
  const which = taken + 1 === length ? `reply ${length}` : `replies ${taken + 1} to ${length}`;
  return [`${label} (${which} of ${length})`];
}

/** A server for tests, which takes the place of a client's transport. Nothing reaches the network. */
export function mock(): Mock {
  /** Newest first, so that a later route overrides an earlier one. */
  let routes: Route[] = [];
  const calls: MockCall[] = [];

  async function answer(request: HopRequest): Promise<HopResponse> {
    beginExchange(request);
    const call = toCall(request);
    const target = targetOf(request);
    // The turn is taken before the body is read, so that replies go in the order of the requests.
    calls.push(call);
    const route = routes.find((each) => takesMethod(each, call.method) && each.pattern.match(target));
    const chosen = route?.answers[Math.min(route.taken++, route.answers.length - 1)];
    call.body = await bodyOf(request, call.headers['content-type']);
    if (!route) throw unmatched(routes, call, target, request);

    const reply =
      typeof chosen === 'function'
        ? await chosen({
            ...call,
            params: route.pattern.match(target)!,
            query: new URLSearchParams(target.search),
          })
        : chosen;
    checkReply(reply, `The reply of ${route.label}`);
    (request.handle as Attempt).throwIfAborted();
    return deliver(reply, request);
  }

  const adderFor =
    (method: string): Mock['get'] =>
    (route, reply = {}) => {
      const added = toRoute(method, route, reply);
      // A route that is replaced can never be asked again, so `assertDone` must not wait for it.
      routes = [
        added,
        ...routes.filter((each) => each.method !== method || each.pattern.id !== added.pattern.id),
      ];
      return server;
    };
  const adders = Object.fromEntries(VERBS.map((verb) => [verb, adderFor(verb.toUpperCase())]));

  const server: Mock = standInFeature(
    { send: followingRedirects(answer) },
    {
      ...(adders as Pick<Mock, (typeof VERBS)[number]>),
      calls,
      assertDone(): void {
        const unused = routes.flatMap(unusedReplies).reverse();
        if (unused.length > 0) throw new Error(`No request asked for:\n- ${unused.join('\n- ')}`);
      },
      reset(): void {
        routes = [];
        calls.length = 0;
      },
    },
  );
  return server;
}
