export interface QueueingOptions {
  queue?: object | false;
  priority?: number;
}
