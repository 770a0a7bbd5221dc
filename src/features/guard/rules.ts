import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { badOption, type RezoError } from '../../core/index';
import { BoundedMap } from '../../runtime/bounded-map';
import { embeddedAddresses, isPublic, Ranges } from './addresses';
import { refusal } from './refusal';
import type { GuardOptions } from './types';

/** Resolvers disagree on other names. To curl, a leading `-` or `+` even undoes the address that it is given. */
const HOST_NAME = /^(?=.{1,253}$)\w[\w-]*(\.[\w-]+)*$/;
const ENTRY = 'an address, a CIDR range, or a host name such as example.com or *.example.com';

const HOSTS_KEPT = 1000;

const withoutDot = (name: string): string => name.replace(/\.$/, '');

/** The entries of `allow` or of `deny`. */
class HostList {
  readonly ranges: Ranges = new Ranges();
  /** Each entry in one spelling, in order. */
  readonly entries: string[];
  readonly #names = new Set<string>();
  readonly #suffixes: string[] = [];

  constructor(key: string, given: readonly string[] | undefined) {
    const entries = Array.from(given ?? [], (entry, index) => {
      const added = entry && (this.#addRange(entry) ?? this.#addName(entry));
      if (!added) throw badOption(`guard.${key}[${index}]`, ENTRY, entry);
      return added;
    });
    this.entries = [...new Set(entries)].toSorted();
  }

  hasName(name: string): boolean {
    return this.#names.has(name) || this.#suffixes.some((suffix) => name.endsWith(suffix));
  }

  #addRange(entry: string): string | undefined {
    const [, bracketed, plain, prefix] = /^(?:\[([^%]+)]|([^/%]+))(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
    const address = bracketed ?? plain ?? '';
    const family = isIP(address);
    const most = family === 4 ? 32 : 128;
    const bits = Number(prefix ?? most);
    if (!family || bits > most) return undefined;
    this.ranges.add(address, bits);
    return `${address.toLowerCase()}/${bits}`;
  }

  #addName(entry: string): string | undefined {
    const isWildcard = entry.startsWith('*.');
    const written = isWildcard ? entry.slice(2) : entry;
    // The conversion would drop a path, and would read `10.1` or `010.0.0.1` as some address.
    const name = /[\s/\\?#%]/.test(written) ? '' : withoutDot(domainToASCII(written));
    if (!HOST_NAME.test(name) || isIP(name)) return undefined;
    if (isWildcard) this.#suffixes.push(`.${name}`);
    else this.#names.add(name);
    return isWildcard ? `*.${name}` : name;
  }
}

function denied(subject: string): RezoError {
  return refusal(`The guard refuses ${subject}, which is in its deny list`, 'Use another URL.');
}

/** Judges hosts and addresses. Each method gives the refusal, or `undefined` to let the request go on. */
export class Rules {
  readonly trustsProxy: boolean;
  readonly #allow: HostList;
  readonly #deny: HostList;
  /** The lists never change, and Node takes microseconds to look an address up in one. */
  readonly #accepted = new BoundedMap<string, true>(HOSTS_KEPT);

  constructor({ allow, deny, trustProxy }: GuardOptions) {
    this.#allow = new HostList('allow', allow);
    this.#deny = new HostList('deny', deny);
    this.trustsProxy = trustProxy === true;
  }

  /** The same for equal settings, in any process. */
  describe(): string {
    return JSON.stringify([this.#allow.entries, this.#deny.entries, this.trustsProxy]);
  }

  /** What can be told without a lookup. `host` is from a parsed URL, which has one spelling for each address. */
  judgeHost(host: string): RezoError | undefined {
    if (this.#accepted.has(host)) return undefined;
    const error = isIP(host) ? this.judgeAddress(host, host) : this.#judgeName(host);
    if (!error) this.#accepted.set(host, true);
    return error;
  }

  #judgeName(host: string): RezoError | undefined {
    const name = withoutDot(host);
    if (this.#deny.hasName(name)) return denied(host);
    if (HOST_NAME.test(name)) return undefined;
    return refusal(`The guard refuses ${host}, which is not a valid host name`, 'Correct the URL.');
  }

  /** For a name that a proxy resolves. Only `localhost` is known to be loopback there too (RFC 6761). */
  judgeProxiedHost(host: string): RezoError | undefined {
    return /(^|\.)localhost\.?$/.test(host) ? this.judgeAddress('127.0.0.1', host) : undefined;
  }

  /** `address` is where `host` leads. */
  judgeAddress(address: string, host: string): RezoError | undefined {
    const error = this.#refusalOf(address, host);
    // The message may be shown to whoever gave the URL, so it does not say what a private name resolves to.
    return error && Object.assign(error, { address });
  }

  #refusalOf(address: string, host: string): RezoError | undefined {
    const subject = address === host ? host : `the address of ${host}`;
    if (!isIP(address))
      return refusal(`The guard refuses ${subject}, which is not an IP address`, 'Correct the lookup.');
    const [plain] = address.split('%');
    if ([plain, ...embeddedAddresses(plain)].some((each) => this.#deny.ranges.has(each)))
      return denied(subject);
    const isAllowed = this.#allow.ranges.has(plain) || (!isIP(host) && this.#allow.hasName(withoutDot(host)));
    if (isAllowed || isPublic(address)) return undefined;
    const suggestion = "If it is meant to be reached, add it to the guard's allow list.";
    return refusal(`The guard refuses ${subject}, which is not a public address`, suggestion);
  }
}
