// The fake clocks that run in a page replace `performance` along with the timers.

export function steadyNow(): number {
  return performance.now();
}

export function timerReached(_due: number): void {}
