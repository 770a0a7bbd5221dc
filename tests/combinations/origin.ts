import { PAYLOAD } from './bodies';
import { refuse, SUCCESSES } from './endings';

/** Rows that no other call or page has. */
export function rowsOf({ path }, page: number) {
  return [0, 1, 2].map((row) => ({ path, page, row, text: 'é日本語 '.repeat(1 + row * 20) }));
}

function checkBody({ call, method, headers }, text, { plan, body }) {
  let isWhole;
  if (method === 'GET') isWhole = text === '';
  else if (headers['x-copies']) isWhole = text === PAYLOAD.repeat(headers['x-copies']);
  else isWhole = body.isWhole?.(text, headers) ?? text === PAYLOAD;
  if (!isWhole) call.report(`the ${plan.body} body of a ${method} came as ${text.length} wrong characters`);
}

/** Notes that the origin has carried out a write. */
function act({ call, method }, page, mayRepeat = false) {
  if (method === 'GET') return;
  if (call.actedOn.has(page) && !mayRepeat)
    call.report(`a ${method} that the server acted on was sent again`);
  call.actedOn.add(page);
}

/** Answers `/<call>/<page>`, and `/<call>/<page>/moved` after a redirect. */
export function answer(call, request, response, text: string) {
  const { run } = call;
  const { variants, redirect } = run;
  const { pages = 1, scrolls, format } = run.method;
  const [, , number, moved] = request.url.split('?')[0].split('/');
  const page = scrolls ? call.position : Number(number);
  const { method, headers } = request;
  const once = (name) => !call.met.has(`${name} ${page}`) && Boolean(call.met.add(`${name} ${page}`));
  const exchange = { call, request, response, method, headers, text, page, once };
  call.requests++;

  checkBody(exchange, text, run);
  const expectedMethod = moved && redirect.status === 303 ? 'GET' : run.plan.verb;
  if (method !== expectedMethod) call.report(`a ${expectedMethod} came as a ${method}`);
  let obstacle;
  if (!redirect || Boolean(moved) !== Boolean(redirect.isLate))
    for (const variant of variants) obstacle ||= variant.obstacle?.(exchange, run);
  const isAnswer = !obstacle && (!redirect || Boolean(moved));
  for (const variant of variants) variant.inspect?.({ ...exchange, isAnswer }, run);

  if (obstacle) return refuse(response, obstacle);
  if (!isAnswer) {
    if (redirect.status === 303) act(exchange, page);
    return response.writeHead(redirect.status, { location: `${call.path}/${number}/moved` }).end('moved');
  }

  const isLast = page === pages - 1;
  // A PUT that gets no reply on a pooled connection is sent once more, even with retry off.
  const isAsked = run.repeats?.includes(method) || (method === 'PUT' && run.ending.isSilent);
  act(exchange, page, isLast && run.ending.failure && isAsked);
  call.answers++;
  response.setHeader('content-type', format.type);
  response.setHeader('cache-control', scrolls ? 'no-store' : 'max-age=60');
  if (!isLast && scrolls) response.setHeader('x-cursor', 'same');
  else if (!isLast) response.setHeader('link', `<${call.path}/${page + 1}>; rel="next"`);
  if (!isLast) call.position++;
  const ending = isLast ? run.ending : SUCCESSES['a stated length'];
  ending.answer(exchange, Buffer.from(format.encode(rowsOf(call, page))), run);
}
