import {
  type Check,
  defineFeature,
  eachOf,
  type Feature,
  isFunction,
  isListOf,
  isText,
  TEXT,
} from '../../core/index';
import { isObject, listOf } from '../../runtime/kinds';

// axios takes numeric strings, and any falsy value as "unset". So these refuse only what could never work.
const isNumeric = (value: unknown): boolean => !value || !Number.isNaN(Number(value));
const NUMBER: Check = { takes: 'a number', accepts: isNumeric };
/** A size in words, such as '50mb' or 'unlimited', sets no limit, as in axios. */
const isSize = (value: unknown): boolean =>
  isNumeric(value) || (isText(value) && /\d|^(inf|no|unlim)/i.test(value as string));
const CALLBACK: Check = { takes: 'a function', accepts: (value) => !value || isFunction(value) };
const TRANSFORMS: Check = {
  takes: 'a function or an array of functions',
  accepts: (value) => listOf(value).every(isFunction),
};

/** Refuses a mistyped value of one of axios's own options, and names the option. */
export function optionChecks(): Feature {
  return defineFeature({
    name: 'optionChecks',
    options: {
      maxRedirects: NUMBER,
      ...eachOf('maxContentLength maxBodyLength', { ...NUMBER, accepts: isSize }),
      ...eachOf('validateStatus beforeRedirect onUploadProgress onDownloadProgress lookup', CALLBACK),
      ...eachOf('transformRequest transformResponse', TRANSFORMS),
      baseURL: {
        takes: 'a string or a URL',
        accepts: (value: unknown) => !value || isText(value) || value instanceof URL,
      },
      maxRate: {
        takes: 'bytes a second, or [upload, download]',
        accepts: (value) => listOf(value).every(isSize),
      },
      responseType: { ...TEXT, accepts: (value) => !value || isText(value) },
      paramsSerializer: {
        takes: 'a function or an object',
        accepts: (value) => isFunction(value) || isObject(value),
      },
      signal: {
        takes: 'an AbortSignal',
        accepts: (value: AbortSignal) => !value || isFunction(value.addEventListener) || value.aborted,
      },
      cancelToken: {
        takes: 'a CancelToken',
        accepts: (value: { subscribe: unknown }) => !value || isFunction(value.subscribe),
      },
      sensitiveHeaders: { takes: 'an array of strings', accepts: (value) => isListOf(value, isText) },
    },
  });
}
