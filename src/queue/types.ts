export type { QueueLimits, QueueOptions, QueueTicket, RequestQueue } from '../config/options/queue';
