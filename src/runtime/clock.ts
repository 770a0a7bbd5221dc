import { hasOwn } from './properties';

/** Real timers keep whole milliseconds, so they can fire this much before their time. */
const TIMER_SLACK = 2;

let performanceNow: unknown;
let dateNow: unknown;
let source: { now(): number };
let reading = 0;
let time = 0;

/** Some fake clocks replace `Date` and the timers, and leave `performance` alone. */
function chooseSource(): { now(): number } {
  const isDateReplaced = !Function.prototype.toString.call(Date.now).includes('[native code]');
  return isDateReplaced && !hasOwn(performance, 'now') ? Date : performance;
}

/** Milliseconds that never go backwards, and that follow a fake clock while a program's tests hold one. */
export function steadyNow(): number {
  if (performanceNow !== performance.now || dateNow !== Date.now) {
    [performanceNow, dateNow, source] = [performance.now, Date.now, chooseSource()];
    // Each clock has an origin of its own, so the count goes on from the real time that has passed.
    // It is a whole number, so that sums with the steps of a fake clock are exact.
    time = Math.ceil(Math.max(time, process.uptime() * 1000));
    reading = source.now();
  }
  const previous = reading;
  reading = source.now();
  return reading > previous ? (time += reading - previous) : time;
}

/** Notes that a timer set for `due` has fired. Where only the timers are fake, nothing else shows that time passed. */
export function timerReached(due: number): void {
  if (due - steadyNow() > (source === performance ? TIMER_SLACK : 0)) time = due;
}
