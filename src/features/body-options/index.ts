import {
  AxiosHeaders,
  bodyVerb,
  type CallWithBody,
  defineFeature,
  eachOf,
  ensureSettings,
  type Feature,
  type FeatureTypes,
  type FormSerializerOptions,
  isText,
  JSON_TYPE,
  MULTIPART,
  PER_REQUEST,
  type RequestConfig,
  type ResponseType,
  type Shorthand,
  TEXT,
  withContentType,
} from '../../core/index';
import { isObject } from '../../runtime/kinds';
import { charsets } from '../basics/index';
import { applyBodyOptions, encodeText } from './apply';
import { withFileParts } from './file-parts';
import { labelledIfSent, withBodyLabel } from './label';
import { withArrayFormat } from './query-string';

/** @internal */
export { withBodyLabel } from './label';
export { withArrayFormat } from './query-string';

/** Further ways to give a request its body. */
export interface BodyOptions {
  /** As `data`, but without a Content-Type it gets the one that its content shows. This and the next four apply only when `data` is undefined. */
  body?: unknown;
  /** Sent as JSON. */
  json?: unknown;
  /** Sent URL-encoded. */
  form?: unknown;
  /** Sent as multipart. */
  formData?: unknown;
  /** Another name for `formData`. */
  multipart?: unknown;
  /** The Content-Type, unless a header beside it gives one. A value that is no media type is ignored. */
  contentType?: string;
  /** The character encoding of a text request body, and of the response unless `responseEncoding` is set. */
  encoding?: string | null;
}

/** What the `bodyOptions` feature adds to the types of a client. */
export interface BodyTypes extends FeatureTypes {
  options: BodyOptions;
  inputs: {
    /**
     * The form of `response.data`. By default it is parsed JSON, or else text. Beside axios's values, `buffer` gives a
     * Buffer (a Uint8Array in browsers), `arrayBuffer` an ArrayBuffer, and `auto` JSON, text or bytes by the content.
     */
    responseType?: ResponseType | 'auto' | 'buffer' | 'arrayBuffer';
    /** How an object is written as a form. `urlencoded` and `formdata` send every object as that kind of form. */
    formSerializer?: FormSerializerOptions | 'urlencoded' | 'formdata';
  };
  members: BodyMembers<unknown extends this['listed'] ? true : this['listed']>;
}

/** The methods that the `bodyOptions` feature adds. */
export interface BodyMembers<Own> {
  /** Sends a POST request with `data` as JSON. */
  postJson: CallWithBody<Own>;
  /** Sends a PUT request with `data` as JSON. */
  putJson: CallWithBody<Own>;
  /** Sends a PATCH request with `data` as JSON. */
  patchJson: CallWithBody<Own>;
  /** Sends a POST request with `data` as a multipart form. */
  postMultipart: CallWithBody<Own>;
  /** Sends a PUT request with `data` as a multipart form. */
  putMultipart: CallWithBody<Own>;
  /** Sends a PATCH request with `data` as a multipart form. */
  patchMultipart: CallWithBody<Own>;
}

const TEXT_TYPE = /^\s*text\/|json|xml$|xml\s*;|javascript|yaml|urlencoded/i;

const asMultipart: Shorthand = (config, { defaults }) =>
  withContentType({ ...config, env: withFileParts({ ...defaults.env, ...config?.env }) }, MULTIPART);
const asJson: Shorthand = (config) =>
  AxiosHeaders.from(config?.headers as AxiosHeaders).hasContentType()
    ? config!
    : withContentType(config, JSON_TYPE);

function configure(config: RequestConfig): void {
  const { encoding, paramsSerializer } = config;
  const type: string | undefined = config.responseType;
  const serializer = paramsSerializer && withArrayFormat(paramsSerializer);
  if (serializer) ensureSettings(config).paramsSerializer = serializer;
  if (encoding)
    Object.assign(ensureSettings(config), {
      textEncoding: encoding,
      encodeText: (text: string) => encodeText(text, config),
    });
  if (type === 'buffer' || type === 'arrayBuffer') ensureSettings(config).shapeOf = () => type;
  if (type !== 'auto') return;
  const settings = ensureSettings(config);
  settings.shapeOf = (contentType) => {
    if (contentType && TEXT_TYPE.test(contentType)) return 'text';
    // Some frameworks add a charset to every type.
    return !contentType || /charset=/i.test(contentType) ? 'textOrBuffer' : 'buffer';
  };
  settings.isJson = (headers) => /json/i.test(String(headers?.getContentType() ?? 'json'));
}

/** Adds options such as `json` and `form`, methods such as `postJson`, and more response types. */
export function bodyOptions(): Feature<BodyTypes> {
  const members: Record<string, unknown> = {};
  for (const method of ['post', 'put', 'patch']) {
    members[`${method}Json`] = bodyVerb(method, labelledIfSent(asJson));
    members[`${method}Multipart`] = bodyVerb(method, labelledIfSent(asMultipart));
  }
  return defineFeature({
    name: 'bodyOptions',
    requires: [charsets()],
    options: {
      ...eachOf('body json form formData multipart', PER_REQUEST),
      encoding: { ...TEXT, accepts: (value) => !value || isText(value) },
      formSerializer: {
        takes: "an object, 'urlencoded' or 'formdata'",
        accepts: (value) => isObject(value) || value === 'urlencoded' || value === 'formdata',
      },
    },
    members,
    prepare: (config, _state, request) => applyBodyOptions(config, request),
    configure,
    when: (config) => config.body && config.body === config.data,
    call: (config, next) => next(Object.assign(config, { transformRequest: withBodyLabel(config) })),
  });
}
