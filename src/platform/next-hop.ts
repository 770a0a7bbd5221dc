import type * as rules from '../adapters/redirect-rules';
import { loadRedirectRules } from './parts';

export const nextHop: typeof rules.nextHop = (...hop) => loadRedirectRules().nextHop(...hop);
