import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import rezo from 'rezo';
import { temporaryFolder } from '../support/folder';
import { serveFor, wires } from '../support/wires';
import { BODIES, PAYLOAD } from './bodies';
import { ENDINGS } from './endings';
import { FEATURES } from './features';
import { METHODS } from './methods';
import { answer, rowsOf } from './origin';
import type { Case } from './pairs';

/** Each request on curl starts two processes, so more cases at once would only wait for the cores. */
const CONCURRENCY = wires.includes('curl') ? 2 : 8;
/** How many milliseconds a case may take to settle. Nothing in one waits, so this only allows for a busy machine. */
const PATIENCE = 60_000;

const summaryOf = (error) =>
  `${error?.code} ${error?.response?.status ?? ''} ${error?.message ?? ''} ${error?.isAxiosError ? '' : error?.stack}`;

function judgeSuccess(call, result) {
  const { method, ending } = call.run;
  if (ending.failure) return call.report(`it succeeded, with ${result?.length} bytes`);
  const pages = Array.from({ length: method.pages ?? 1 }, (_, page) => rowsOf(call, page));
  const rows = Buffer.from(JSON.stringify(pages.flat()));
  const expected = ending.expected?.(rows) ?? rows;
  const got = Buffer.from(result ?? '');
  if (!got.equals(expected))
    call.report(`a success has wrong data: ${got.length} bytes for ${expected.length}`);
}

function judgeFailure(call, error) {
  const { method, body, ending } = call.run;
  const { code, response } = error ?? {};
  if (!error?.isAxiosError) return call.report(`the failure is not the client's: ${summaryOf(error)}`);
  // Each page is a call of its own, and an earlier one has read the stream.
  if (code === 'ERR_BODY_NOT_REPLAYABLE' && body.isStream && method.pages) return;

  const { failure } = ending;
  if (!failure || !code?.match(failure.code) || (failure.status && response?.status !== failure.status))
    return call.report(`it failed with ${summaryOf(error)}`);
  if (failure.data && !isDeepStrictEqual(response.data, failure.data))
    call.report(
      `the error's data is ${typeof response.data === 'string' ? response.data : response.data?.constructor?.name}`,
    );
}

async function perform(call, client, data) {
  const { plan, method, origin } = call.run;
  const controller = new AbortController();
  Object.assign(call, { actedOn: new Set(), answers: 0, position: 0, abort: () => controller.abort() });
  call.round++;
  const config = { method: plan.verb, data, signal: controller.signal };
  await method.call(client, `${origin}${call.path}/0`, config, call).then(
    (result) => judgeSuccess(call, result),
    (error) => judgeFailure(call, error),
  );
}

async function runCase(plan: Case, id: number, world, report) {
  const variants = Object.entries(FEATURES).flatMap(([name, known]) => known[plan[name]] ?? []);
  const {
    calls = 1,
    rounds = 1,
    redirect,
    repeats,
    repeatsUnderRetry = [],
    isSecure,
  } = Object.assign({}, ...variants);
  const [method, body, ending] = [METHODS[plan.method], BODIES[plan.body], ENDINGS[plan.ending]];
  const file = join(world.folder, `${id}`);
  const origin = world.origins[`${plan.adapter === 'http2' ? 'http2' : 'http'} ${Boolean(isSecure)}`];
  const run = {
    plan,
    variants,
    redirect,
    repeats: repeats?.concat(repeatsUnderRetry),
    isSecure,
    method,
    body,
    ending,
    origin,
    receive: world.receive,
    file,
    report,
  };
  run.calls = Array.from({ length: calls }, (_, index) => {
    const call = {
      run,
      index,
      report,
      path: `/${id}-${index}`,
      file: `${file}-${index}`,
      met: new Set(),
      requests: 0,
      round: 0,
    };
    world.calls.set(call.path, call);
    return call;
  });
  run.options = Object.assign(
    { adapter: plan.adapter },
    ...variants.map((variant) => variant.options?.(run)),
  );
  const features = await Promise.all(variants.map((variant) => variant.features?.(run) ?? []));
  const client = rezo.create({ ...run.options, features: features.flat() });
  for (const variant of variants) await variant.setUp?.(client, run);

  for (let round = 0; round < rounds; round++) {
    const shared = body.isShared && body.make(world.payload);
    await Promise.all(run.calls.map((call) => perform(call, client, shared || body.make(world.payload))));
  }
  for (const variant of variants) await variant.check?.(run);
}

async function startWorld() {
  const folder = temporaryFolder();
  const world = { folder, payload: join(folder, 'payload'), calls: new Map(), origins: {} };
  writeFileSync(world.payload, PAYLOAD);
  world.receive = (request, response) => {
    const chunks = [];
    response.on('error', () => {});
    request.on('error', () => {}).on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      if (request.aborted || request.stream?.destroyed) return;
      const call = world.calls.get(`/${request.url.split('/')[1]}`);
      answer(call, request, response, Buffer.concat(chunks).toString());
    });
  };
  for (const protocol of ['http', 'http2'])
    for (const tls of [false, true])
      world.origins[`${protocol} ${tls}`] = (await serveFor(protocol, world.receive, { tls })).url;
  return world;
}

/** Gives a line for each rule that a case broke. */
export async function runCases(cases: Case[]): Promise<string[]> {
  const world = await startWorld();
  const problems = new Set<string>();
  const waiting = cases.entries();
  async function work() {
    for (const [id, plan] of waiting) {
      const chosen = Object.entries(plan).filter(([, value]) => value !== 'off');
      const report = (problem) =>
        void problems.add(`${problem} | ${chosen.map((pair) => pair.join(': ')).join(', ')}`);
      let timer;
      await Promise.race([
        runCase(plan, id, world, report),
        new Promise((resolve) => (timer = setTimeout(() => resolve(report('it never settled')), PATIENCE))),
      ]).finally(() => clearTimeout(timer));
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return [...problems];
}
