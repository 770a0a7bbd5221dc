import { checkOption, notSupported, sleep } from '../../core/index';
import { RezoQueue } from '../../features/queue/index';
import type { Frontier, FrontierClaim, FrontierEntry } from '../crawler/index';
import { Jobs, type PageJob } from './jobs';
import { Namespace, TIME_LIMIT } from './namespace';
import type { RedisClient, RedisFrontierOptions } from './types';
import { Waiters } from './waiters';

// The set `seen` holds every URL ever added. The hash `open` holds the depth of each unfinished one. Trust these
// two over the jobs: a worker may die after it changes them and before it changes the page's job.

const ADMIT = `
local seen, limit, admitted = KEYS[1] .. 'seen', tonumber(ARGV[1]), {}
for index = 2, #ARGV, 2 do
  if redis.call('SCARD', seen) >= limit then break end
  if redis.call('SADD', seen, ARGV[index]) == 1 then
    redis.call('HSET', KEYS[1] .. 'open', ARGV[index], ARGV[index + 1])
    admitted[#admitted + 1] = index / 2 - 1
  end
end
return admitted`;
const COUNT = `return { redis.call('SCARD', KEYS[1] .. 'seen'), redis.call('HLEN', KEYS[1] .. 'open') }`;
const IS_OPEN = `return redis.call('HEXISTS', KEYS[1] .. 'open', ARGV[1])`;
const LIST_OPEN = `return redis.call('HGETALL', KEYS[1] .. 'open')`;
const FINISH = `redis.call('HDEL', KEYS[1] .. 'open', ARGV[1])`;

const BATCH = 500;
/** Milliseconds between the polls of an idle worker. */
const SHORTEST_PAUSE = 10;
const LONGEST_PAUSE = 250;

class RedisFrontier implements Frontier {
  readonly #client: RedisClient;
  readonly #namespace: Namespace;
  readonly #lease: number;
  /** Calls of `take` wait here, so that only one polls Redis at a time. */
  readonly #takers = new RezoQueue({ concurrency: 1 });
  readonly #waiters = new Waiters();
  #jobs: Jobs | undefined;
  #hasClaimed = false;

  constructor(client: RedisClient, options: RedisFrontierOptions) {
    this.#namespace = new Namespace(client, 'frontier', options);
    if ('isCluster' in client && client.isCluster) throw notSupported('redisFrontier', 'on Redis Cluster');
    checkOption('lease', options.lease, TIME_LIMIT);
    this.#lease = Math.ceil(options.lease ?? 30_000);
    this.#client = client;
  }

  async add(entries: FrontierEntry[], limit: number): Promise<void> {
    const jobs = this.#open();
    for (let start = 0; start < entries.length; start += BATCH) {
      const batch = entries.slice(start, start + BATCH);
      const values = [Math.min(limit, 2 ** 32), ...batch.flatMap(({ url, depth }) => [url, depth])];
      const admitted = (await this.#namespace.runForNumbers(ADMIT, values)).map((index) => batch[index]);
      if (admitted.length > 0) await this.#namespace.bounded(() => jobs.add(admitted));
    }
  }

  async take(cancellation: AbortSignal): Promise<FrontierClaim | undefined> {
    try {
      return await this.#waiters.join(cancellation, (signal) =>
        this.#takers.add(() => this.#waitForPage(signal), { signal }),
      );
    } catch (error) {
      if (cancellation.aborted) return undefined;
      throw error;
    }
  }

  close(): void {
    this.#jobs?.close();
    this.#jobs = undefined;
    this.#hasClaimed = false;
  }

  #open(): Jobs {
    return (this.#jobs ??= new Jobs(this.#client, this.#namespace.prefix, this.#lease));
  }

  async #waitForPage(signal: AbortSignal): Promise<FrontierClaim | undefined> {
    const namespace = this.#namespace;
    for (let pause = SHORTEST_PAUSE; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      signal.throwIfAborted();
      const jobs = this.#open();
      // This ignores the signal, because a job that arrives after an abort must still be given back.
      const job = await namespace.bounded(() => jobs.next());
      if (job) {
        const claim = await this.#claim(job);
        if (claim && !signal.aborted) return claim;
        await claim?.release();
        continue;
      }
      const [seen, open] = await namespace.runForNumbers(COUNT, [], signal);
      if (seen === 0 && this.#hasClaimed) throw namespace.unavailable('it has lost the pages of this crawl');
      if (open === 0) return undefined;
      if (await namespace.bounded(() => jobs.isEmpty(), signal)) await this.#restoreJobs(jobs);
      await sleep(signal, pause);
    }
  }

  /** Returns `undefined` if the job's page is already finished. */
  async #claim(job: PageJob): Promise<FrontierClaim | undefined> {
    const namespace = this.#namespace;
    const { url, depth } = job.entry;
    if (!Number(await namespace.run(IS_OPEN, [url]))) return void (await namespace.bounded(job.finish));
    this.#hasClaimed = true;
    job.hold();
    return {
      url,
      depth,
      async done(): Promise<void> {
        job.drop();
        await namespace.run(FINISH, [url]);
        await namespace.bounded(job.finish);
      },
      async release(): Promise<void> {
        job.drop();
        await namespace.bounded(job.giveBack);
      },
    };
  }

  /** For the pages of a worker that died after admitting them. */
  async #restoreJobs(jobs: Jobs): Promise<void> {
    const fields = await this.#namespace.run<string[]>(LIST_OPEN);
    const entries: FrontierEntry[] = [];
    for (let index = 0; index < Math.min(fields.length, BATCH * 2); index += 2)
      entries.push({ url: fields[index], depth: Number(fields[index + 1]) });
    await this.#namespace.bounded(() => jobs.add(entries));
  }
}

/** The pages of one crawl, shared by all the workers that give its name. */
export function redisFrontier(client: RedisClient, options: RedisFrontierOptions): Frontier {
  return new RedisFrontier(client, options);
}
