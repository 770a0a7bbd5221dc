import { ensureSettings } from '../../core/call/context';
import { notSupported } from '../../core/errors/failures';
import type { RequestConfig } from '../../core/types/config';

/** The runtime follows redirects by itself, and would ignore these rules. */
export function applyRedirectRules(config: RequestConfig): void {
  const option = (['redirectHeaders', 'redirectReferer'] as const).find((name) => config[name]);
  if (option)
    ensureSettings(config).transportFor = () => {
      throw notSupported(option, 'in the browser build', config);
    };
}
