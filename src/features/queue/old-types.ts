export type { QueueLimits, QueueOptions, QueueTicket, RequestQueue } from './types';
