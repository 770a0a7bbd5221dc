const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec';
/** The three forms of RFC 9110, 5.6.7. Java writes the first with a day of one digit. */
const FORMS: RegExp[] = [
  /^[a-z]{3}, (\d\d?) ([a-z]{3}) (\d{4}) (\S+) gmt$/,
  /^[a-z]{3,6}day, (\d\d)-([a-z]{3})-(\d\d) (\S+) gmt$/,
  // This one has the month first and the year last, so it looks ahead for the day and the year.
  /^[a-z]{3} (?=.{4}([ \d]?\d) )([a-z]{3}) [ \d]?\d (?=\S+ (\d{4})$)(\S+)/,
];

/** The time of an HTTP date, or NaN. `Date.parse` reads `3000` as a year, and the last form as local time. */
export function parseHttpDate(header: unknown): number {
  const text = String(header).toLowerCase();
  const [, day, month, year, time] = FORMS[0].exec(text) ?? FORMS[1].exec(text) ?? FORMS[2].exec(text) ?? [];
  const monthIndex = MONTHS.indexOf(month) / 4;
  const clock = /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)$/.exec(time);
  if (!clock || monthIndex < 0) return NaN;
  // A year of two digits is the latest one that is at most 50 years ahead.
  const latest = new Date().getUTCFullYear() + 50;
  const midnight = Date.UTC(year[2] ? +year : latest - ((latest - +year) % 100), monthIndex, +day);
  if (new Date(midnight).getUTCDate() !== +day) return NaN;
  return midnight + ((+clock[1] * 60 + +clock[2]) * 60 + +clock[3]) * 1000;
}

/** Also takes the other dates with a time of day that servers send, such as ISO 8601. A cache must not. */
export function parseLooseDate(header: unknown): number {
  const text = String(header);
  const hasTime = /^(?:[a-z]{3}.{7,24} |\d.{7,16}[T ])\d\d:\d\d:\d\d.{0,80}$/i.test(text);
  // A date that names no zone means GMT.
  return (
    parseHttpDate(text) ||
    (hasTime ? Date.parse(text.replace(/:\d\d \d{4}$| \d\d:\d\d:\d\d$/, '$& GMT')) : NaN)
  );
}
