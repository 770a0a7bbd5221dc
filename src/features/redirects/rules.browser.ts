import { ensureSettings, notSupported, type RequestConfig } from '../../core/index';

/** The runtime follows redirects by itself, and would ignore these rules. */
export function applyRedirectRules(config: RequestConfig): void {
  const option = (['redirectHeaders', 'redirectReferer'] as const).find((name) => config[name]);
  if (option)
    ensureSettings(config).transportFor = () => {
      throw notSupported(option, 'in the browser build', config);
    };
}

/** A request with `redirectHeaders` is refused here, so no rule is ever applied. */
export function ruleFor(_name: string, _from: URL, _to: URL, _config: RequestConfig): boolean | undefined {
  return undefined;
}
