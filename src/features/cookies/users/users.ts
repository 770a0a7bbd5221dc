import {
  type AxiosDefaults,
  contextOf,
  credentialsOf,
  ownSecrets,
  type RequestConfig,
} from '../../../core/index';
import { BoundedMap } from '../../../runtime/bounded-map';
import { toSources } from '../formats/input';
import type { Cookie } from '../rules/types';
import { JarPolicy } from '../store/policy';

/** The credentials of a call, each as `name:value`, sorted. */
export type User = string[];

export const MOST_USERS = 10_000;
const MOST_COOKIES_OF_A_USER = 1000;
const SIGNER = 'authorization:(signer)';
const PASSWORD = /^[^:]*(passw(or)?d|pass|pwd?)\]?:/;
const TOKEN = /^[^:]*(token|jwt|authorization):/;

export const newUserJar = (): JarPolicy => new JarPolicy({ limits: { total: MOST_COOKIES_OF_A_USER } });

export function addCopy(jar: JarPolicy, cookie: Cookie): void {
  jar.set(cookie.toJSON(), undefined);
}

export const isWithin = (user: User, other: User): boolean => user.every((each) => other.includes(each));

export const nameOf = (credential: string): string => credential.split(':', 1)[0];

/** The value of a credential, without a scheme such as Bearer. */
export const valueOf = (credential: string): string => credential.replace(/^[^:]*:(\w+ )?/, '');

export const isPassword = (credential: string): boolean => PASSWORD.test(credential);

export const isToken = (credential: string): boolean => TOKEN.test(credential);

/** Tells which user a call is from. A credential that has been renewed keeps its first value here. */
export class Users {
  readonly defaults: AxiosDefaults;
  readonly hasSigner: boolean;
  /** By name, the first credential that was seen in the client's defaults. */
  readonly #firstDefaults = new Map<string, string>();
  /** By the value of a token that a response has carried, the credential that it renews. */
  readonly #renewed = new BoundedMap<string, string>(MOST_USERS);

  constructor(defaults: AxiosDefaults, hasSigner: boolean) {
    this.defaults = defaults;
    this.hasSigner = hasSigner;
  }

  of(config: RequestConfig = this.defaults as unknown as RequestConfig): User {
    const also = ownSecrets(config);
    const cookies = config.cookies == null ? [] : toSources(config.cookies, () => {});
    const pairs = cookies.map(({ source }) =>
      typeof source === 'string' ? source.split(';')[0] : `${source.key ?? source.name}=${source.value}`,
    );
    const user = credentialsOf(config, also);
    if (pairs.length > 0) user.push(...credentialsOf({ headers: { cookie: pairs.join(';') } }, also));
    const token = contextOf(config)?.authorization;
    const isAuthorized = user.some((each) => nameOf(each) === 'authorization');
    if (!isAuthorized && token) user.push(`authorization:${token.header}`);
    else if (!isAuthorized && this.hasSigner) user.push(SIGNER);
    if (user.length === 0) return user;
    const defaults = credentialsOf(this.defaults, also);
    // Some services take an API key as the name, with no password.
    const logins = credentialsOf({ auth: config.auth, url: String(config.url).split('?')[0] }, []).filter(
      (each) => /:.*:./.test(each),
    );
    const lasting = user.map((given) => {
      const each = given === `authorization:${token?.header}` ? `authorization:${token!.user}` : given;
      if (!defaults.includes(each))
        return logins.includes(each) ? `password:${each}` : (this.#renewed.get(valueOf(each)) ?? each);
      // A client's defaults serve one user, who stays the same when the program puts a new token there.
      if (!this.#firstDefaults.has(nameOf(each))) this.#firstDefaults.set(nameOf(each), each);
      return this.#firstDefaults.get(nameOf(each))!;
    });
    return [...new Set(lasting)].sort();
  }

  /** Whether a credential that `of` has given comes from the client's defaults. */
  isDefault(credential: string): boolean {
    return credential === SIGNER || credential === this.#firstDefaults.get(nameOf(credential));
  }

  /**
   * A server renews a token by answering with a new one in the same header. A token in a body proves nothing,
   * since an administrator's call may ask for that of another user.
   */
  noteRenewals(headers: unknown, config: RequestConfig): void {
    for (const token of credentialsOf({ headers }, []).filter(isToken)) {
      const sent = this.of(config).find((each) => nameOf(each) === nameOf(token));
      // The client's own token may serve to log many users in.
      if (sent && !this.isDefault(sent)) this.#renewed.set(valueOf(token), sent);
    }
  }
}
