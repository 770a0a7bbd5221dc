import type { Job, Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { missingPeer, unfitPeer } from '../../core/index';
import { ignore, lazyPackage, loadCrypto } from '../../runtime/index';
import type { FrontierEntry } from '../crawler/index';
import type { RedisClient } from './types';

const loadBullMq: () => typeof import('bullmq') = lazyPackage(() => {
  try {
    if (parseInt(require('bullmq/package.json').version) >= 5) return require('bullmq');
  } catch (cause) {
    throw missingPeer('redisFrontier', 'bullmq', cause);
  }
  throw unfitPeer('redisFrontier', 'bullmq', 'bullmq@6');
});

export interface PageJob {
  entry: FrontierEntry;
  /** Renews the lease until `drop()`. A job that nobody holds soon goes to another worker. */
  hold(): void;
  drop(): void;
  finish(): Promise<unknown>;
  giveBack(): Promise<unknown>;
}

function idOf({ url }: FrontierEntry): string {
  return `page-${loadCrypto().createHash('sha256').update(url).digest('hex')}`;
}

/** One worker's side of a BullMQ queue, which hands out pages and takes them back from workers that fall silent. */
export class Jobs {
  readonly #redis: Redis;
  readonly #queue: Queue<FrontierEntry>;
  readonly #worker: Worker<FrontierEntry>;
  readonly #lease: number;
  readonly #held = new Set<Job<FrontierEntry>>();
  readonly #renewal: ReturnType<typeof setInterval>;

  constructor(client: RedisClient, namespace: string, lease: number) {
    const { Queue, Worker } = loadBullMq();
    const original = client as Redis;
    // BullMQ refuses a client with a key prefix or a limit on retries, so it gets a connection of its own.
    this.#redis = original.duplicate({
      // The options still name the first database after a `select`.
      db: original.condition?.select ?? original.options.db,
      stringNumbers: false,
      keyPrefix: '',
      lazyConnect: false,
      enableOfflineQueue: true,
      maxRetriesPerRequest: null,
      commandTimeout: undefined,
      retryStrategy: () => 250,
    });
    const shared = { connection: this.#redis, prefix: `${client.options.keyPrefix ?? ''}${namespace}jobs` };
    this.#lease = lease;
    this.#queue = new Queue('pages', { ...shared, streams: { events: { maxLen: 100 } } });
    this.#worker = new Worker('pages', null, {
      ...shared,
      lockDuration: lease,
      stalledInterval: Math.ceil(lease / 2),
      maxStalledCount: 2 ** 31,
    });
    // These errors are ignored here. The call that an outage delays reports it.
    this.#redis.on('error', ignore);
    this.#queue.on('error', ignore);
    this.#worker.on('error', ignore);
    this.#worker.startStalledCheckTimer().catch(ignore);
    this.#renewal = setInterval(() => this.#renew(), lease / 3).unref();
  }

  get isHolding(): boolean {
    return this.#held.size > 0;
  }

  /** A page that already has a job gets no second one. */
  async add(entries: FrontierEntry[]): Promise<void> {
    await this.#queue.addBulk(
      entries.map((data) => ({ name: 'page', data, opts: { jobId: idOf(data), removeOnComplete: true } })),
    );
  }

  /** A job that has outlived the list which held it still blocks a new one, so it is replaced. */
  async restore(entries: FrontierEntry[]): Promise<void> {
    await this.add(entries);
    if (!(await this.isEmpty())) return;
    await Promise.all(entries.map((entry) => this.#queue.remove(idOf(entry))));
    await this.add(entries);
  }

  async next(): Promise<PageJob | undefined> {
    const token = loadCrypto().randomUUID();
    const job = await this.#worker.getNextJob(token, { block: false });
    if (!job) return undefined;
    // A move fails when the lease has run out. The job is then another worker's, and there is nothing to undo.
    return {
      entry: job.data,
      hold: () => void this.#held.add(job),
      drop: () => void this.#held.delete(job),
      finish: () => job.moveToCompleted(null, token, false).catch(ignore),
      // Early releases of version 5 have no `moveToWait`.
      giveBack: () => (job.moveToWait?.(token) ?? job.moveToDelayed(Date.now(), token)).catch(ignore),
    };
  }

  async isEmpty(): Promise<boolean> {
    return (await this.#queue.getJobCountByTypes('wait', 'active', 'delayed')) === 0;
  }

  /** Waits for no answer from Redis, which may be down. */
  close(): void {
    clearInterval(this.#renewal);
    this.#held.clear();
    this.#worker.close(true).catch(ignore);
    this.#queue.close().catch(ignore);
    this.#redis.disconnect();
  }

  #renew(): void {
    if (this.#redis.status !== 'ready') return;
    for (const job of this.#held) job.extendLock(job.token!, this.#lease).catch(ignore);
  }
}
