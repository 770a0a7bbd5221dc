import { AxiosHeaders, findHeader, type RequestConfig, type WireHeaders } from '../../core/index';

export function headerOf(headers: WireHeaders, lowerCaseName: string): string | undefined {
  const spelling = findHeader(headers, lowerCaseName);
  return spelling && String(headers[spelling]);
}

/** As everywhere, a header set to `false` or `null` is not sent. */
export function isSwitchedOff(config: RequestConfig, name: string): boolean {
  const value: unknown = AxiosHeaders.from(config.headers).get(name);
  return value === false || value === null;
}

/** Gives the headers that `order` names its places and spellings. The others keep theirs, at the `*`. */
export function arrange(headers: WireHeaders, order: string[]): WireHeaders {
  const named = new Set(order.map((name) => name.toLowerCase()));
  const others = Object.entries(headers).filter(([name]) => !named.has(name.toLowerCase()) || name === '*');
  return Object.fromEntries(
    order.flatMap((name): typeof others => {
      if (name === '*') return others;
      const spelling = findHeader(headers, name.toLowerCase());
      return spelling ? [[name, headers[spelling]!]] : [];
    }),
  );
}
