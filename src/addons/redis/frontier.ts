import { checkOption, notSupported, sleep } from '../../core/index';
import { RezoQueue } from '../../features/queue/index';
import type { Frontier, FrontierClaim, FrontierEntry } from '../crawler/index';
import { Jobs, type PageJob } from './jobs';
import { isCluster, Namespace, TIME_LIMIT } from './namespace';
import type { RedisClient, RedisFrontierOptions } from './types';
import { Waiters } from './waiters';

// The set `seen` holds every URL ever added. The hash `open` holds the depth of each unfinished one. Trust these
// two over the jobs: a worker may die after it changes them and before it changes the page's job.
// `finished` exists while no page is open, so that an `open` that was emptied differs from one that was evicted.
// The set `skipped` holds the URLs that gave no page of their own, and so use up no `maxPages`.
const KEYS = ['seen', 'open', 'finished', 'skipped'];

/**
 * Starts each script, and ends it with nothing if Redis has lost a key. A worker says whether it has had a page of
 * this crawl, and whether it has one now. Without one, a missing `finished` proves a loss only on a server that has
 * evicted something, because 1.22.0 does not write that key.
 */
const CHECK = `
local seen, open, finished, skipped = unpack(KEYS)
local hadPage, hasPage = ARGV[1] == 'true', ARGV[2] == 'true'
local isOpen = redis.call('HLEN', open) > 0
if redis.call('SCARD', seen) == 0 then
  if hadPage or isOpen then return false end
elseif not isOpen and not redis.call('GET', finished) then
  local stats = redis.pcall('INFO', 'stats')
  if hasPage or (type(stats) == 'string' and stats:find('evicted_keys:[1-9]')) then return false end
end`;

/** A redirect is skipped in the script that admits its target, so that no worker sees one without the other. */
const NOTE_SKIPS = `${CHECK}
for _, url in ipairs(cjson.decode(ARGV[3])) do redis.call('SADD', skipped, url) end`;

const ADMIT = `${NOTE_SKIPS}
local limit, admitted = ARGV[4] + redis.call('SCARD', skipped), {}
for index = 5, #ARGV, 2 do
  if redis.call('SCARD', seen) >= limit then break end
  if redis.call('SADD', seen, ARGV[index]) == 1 then
    redis.call('HSET', open, ARGV[index], ARGV[index + 1])
    admitted[#admitted + 1] = (index - 5) / 2
  end
end
if #admitted > 0 then redis.call('DEL', finished) end
return admitted`;
const COUNT_OPEN = `${CHECK}
return redis.call('HLEN', open)`;
const IS_OPEN = `${CHECK}
return redis.call('HEXISTS', open, ARGV[3])`;
const LIST_OPEN = `${CHECK}
return redis.call('HGETALL', open)`;
const FINISH = `${NOTE_SKIPS}
redis.call('HDEL', open, ARGV[4])
if redis.call('HLEN', open) == 0 then redis.call('SET', finished, 1) end
return 1`;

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
  /** How many URLs this run has skipped. They are already in the limit that `add` is given. */
  #ownSkips = 0;
  #untoldSkips: string[] = [];

  constructor(client: RedisClient, options: RedisFrontierOptions) {
    this.#namespace = new Namespace(client, 'frontier', options);
    // BullMQ's scripts touch keys that they do not declare, which a moving slot would split between two nodes.
    if (isCluster(client)) throw notSupported('redisFrontier', 'on Redis Cluster');
    checkOption('lease', options.lease, TIME_LIMIT);
    this.#lease = Math.ceil(options.lease ?? 30_000);
    this.#client = client;
  }

  async add(entries: FrontierEntry[], limit: number): Promise<void> {
    const jobs = this.#open();
    const maxPages = Math.min(limit - this.#ownSkips, 2 ** 32);
    for (let start = 0; start < entries.length; start += BATCH) {
      const batch = entries.slice(start, start + BATCH);
      const values = [this.#takeSkips(), maxPages, ...batch.flatMap(({ url, depth }) => [url, depth])];
      const admitted = (await this.#run<number[]>(ADMIT, values, jobs.isHolding)).map(
        (index) => batch[index],
      );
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
    this.#ownSkips = 0;
    this.#untoldSkips = [];
  }

  #takeSkips(): string {
    return JSON.stringify(this.#untoldSkips.splice(0));
  }

  #open(): Jobs {
    return (this.#jobs ??= new Jobs(this.#client, this.#namespace.prefix, this.#lease));
  }

  async #run<Result>(
    script: string,
    values: (string | number)[],
    hasPage: boolean,
    signal?: AbortSignal,
  ): Promise<Result> {
    const state = [String(this.#hasClaimed), String(hasPage)];
    const result = await this.#namespace.run<Result | null>(script, KEYS, [...state, ...values], signal);
    if (result !== null) return result;
    throw this.#namespace.failure(
      'it has lost the pages of this crawl',
      'Crawl again under a new name, on a Redis that has persistence and the maxmemory-policy noeviction.',
    );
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
      if (Number(await this.#run(COUNT_OPEN, [], jobs.isHolding, signal)) === 0) return undefined;
      if (await namespace.bounded(() => jobs.isEmpty(), signal)) await this.#restoreJobs(jobs);
      await sleep(signal, pause);
    }
  }

  /** Returns `undefined` if the job's page is already finished, or if Redis has evicted what the job says. */
  async #claim(job: PageJob): Promise<FrontierClaim | undefined> {
    const namespace = this.#namespace;
    const { url, depth } = job.entry;
    if (!url || !Number(await this.#run(IS_OPEN, [url], true)))
      return void (await namespace.bounded(job.finish));
    this.#hasClaimed = true;
    job.hold();
    return {
      url,
      depth,
      skip: (): void => {
        this.#ownSkips++;
        this.#untoldSkips.push(url);
      },
      done: async (): Promise<void> => {
        job.drop();
        await this.#run(FINISH, [this.#takeSkips(), url], true);
        await namespace.bounded(job.finish);
      },
      async release(): Promise<void> {
        job.drop();
        await namespace.bounded(job.giveBack);
      },
    };
  }

  /** For the pages of a worker that died after admitting them, and for those whose jobs Redis has evicted. */
  async #restoreJobs(jobs: Jobs): Promise<void> {
    const fields = await this.#run<string[]>(LIST_OPEN, [], false);
    const entries: FrontierEntry[] = [];
    for (let index = 0; index < Math.min(fields.length, BATCH * 2); index += 2)
      entries.push({ url: fields[index], depth: Number(fields[index + 1]) });
    await this.#namespace.bounded(() => jobs.restore(entries));
  }
}

/**
 * Keeps the pages of one crawl, for all the processes that give its `name`. It needs `bullmq`. Give each
 * running `crawl` its own frontier object. Each opens two more connections to Redis until the crawl ends.
 */
export function redisFrontier(client: RedisClient, options: RedisFrontierOptions): Frontier {
  return new RedisFrontier(client, options);
}
