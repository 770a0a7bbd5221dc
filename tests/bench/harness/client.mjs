// Runs one contender. A message names the next workload or job, or a number of requests, whose cost is the answer.
import { inspect } from 'node:util';
import { load } from './catalogue.mjs';
import { prepareJob } from './jobs/prepare.mjs';

const name = process.argv[2];
const microseconds = () => Number(process.hrtime.bigint() / 1000n);
let workload;
let send;

async function prepareWorkload(message) {
  const [contender, chosen] = [await load('contenders', name), await load('workloads', message.workload)];
  return [chosen, await contender.prepare({ ...message, ...chosen.request })];
}

async function prepare(message) {
  [workload, send] = await (message.area ? prepareJob(name, message) : prepareWorkload(message));
  // Alone, so that no other request can have filled the jar or the cache for it.
  if (send) await sendMany(1);
  return send !== undefined;
}

async function sendMany(count, latencies) {
  let remaining = count;
  const lane = async () => {
    while (remaining-- > 0) {
      const started = latencies && performance.now();
      const response = await send();
      latencies?.push((performance.now() - started) * 1000);
      if (!workload.isCorrect(response)) {
        throw new Error(
          `${name} got a wrong result in "${workload.title}": ${inspect(response, { depth: 1 }).slice(0, 500)}`,
        );
      }
    }
  };
  await Promise.all(Array.from({ length: workload.inFlight }, lane));
}

/** Times are in microseconds; `cpu` and `elapsed` are for one request. */
async function measure(requests) {
  // While the others had their turn, caches went cold and connections may have timed out.
  await sendMany(Math.min(requests, workload.inFlight));
  const latencies = workload.inFlight === 1 ? [] : undefined;
  const start = microseconds();
  const before = process.cpuUsage();
  await sendMany(requests, latencies);
  const { user, system } = process.cpuUsage(before);
  const end = microseconds();
  return {
    cpu: (user + system) / requests,
    elapsed: (end - start) / requests,
    latencies,
    start,
    end,
  };
}

process.on('message', async (message) => {
  process.send(await (message.workload ? prepare(message) : measure(message.requests)));
});
process.on('disconnect', () => process.exit());
process.send('ready');
