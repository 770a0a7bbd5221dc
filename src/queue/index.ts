export class RezoQueue {
  size = 0;
}

export function queueOf(_option: unknown): RezoQueue | undefined {
  throw new Error('Not built yet');
}
