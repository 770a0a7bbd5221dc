import type * as rules from '../net/redirect/next-hop';
import { loadRedirectRules } from './parts';

export const nextHop: typeof rules.nextHop = (...hop) => loadRedirectRules().nextHop(...hop);
