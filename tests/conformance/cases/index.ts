import { cases as bodies } from './bodies';
import { cases as endings } from './endings';
import { cases as faults } from './faults';
import { cases as redirects } from './redirects';
import { cases as requests } from './requests';
import { cases as resending } from './resending';
import { cases as responses } from './responses';

/** The cases that use no Node module. */
export const topics = { requests, bodies, responses, endings, redirects, resending, faults };
