// Everything here is a named export of each preset, and a static of its default import.
export { CanceledError, isCancel } from '../errors/canceled-error';
export { AxiosError, isAxiosError } from '../errors/rezo-error';
export { VERSION } from '../config/version';
export { formToJSON, toFormData } from '../forms/convert';
export { AxiosHeaders } from '../headers/axios-headers';
export { Cancel, CancelToken } from './cancel-token';
export { all, spread } from './promises';
export { HttpStatusCode } from './status-codes';
