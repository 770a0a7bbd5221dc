const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec';
/** The three forms of RFC 9110, 5.6.7. Java writes the first with a day of one digit. */
const FORMS: RegExp[] = [
  /^[a-z]{3}, (?<day>\d\d?) (?<month>[a-z]{3}) (?<year>\d{4}) (?<time>\S+) gmt$/,
  /^[a-z]{3,6}day, (?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d\d) (?<time>\S+) gmt$/,
  /^[a-z]{3} (?<month>[a-z]{3}) (?<day>[ \d]?\d) (?<time>\S+) (?<year>\d{4})$/,
];

/** The time of an HTTP date, or NaN. `Date.parse` reads `3000` as a year, and the last form as local time. */
export function parseHttpDate(header: unknown): number {
  const text = String(header).toLowerCase();
  const { day, month, year, time } = FORMS.map((form) => form.exec(text)?.groups).find(Boolean) ?? {};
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
