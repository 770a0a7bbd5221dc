export interface QueueOptions {
  concurrency?: number;
}
