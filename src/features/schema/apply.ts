import { responseError, suggest } from '../../core/errors/failures';
import type { AxiosResponse } from '../../core/types/response';
import type { SchemaIssue, StandardSchema } from '../../core/types/schema';

const ISSUES_SHOWN = 3;

function describe({ path = [], message }: SchemaIssue): string {
  const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
  return `${['data', ...keys].join('.')}: ${message}`;
}

/** The schema's output for `data`. `response` is where the data came from, for the error. */
export async function applySchema(
  schema: StandardSchema,
  data: unknown,
  response: AxiosResponse,
): Promise<unknown> {
  const result = await schema['~standard'].validate(data);
  if (!result.issues) return result.value;
  const { issues } = result;
  const more = issues.length > ISSUES_SHOWN ? `; and ${issues.length - ISSUES_SHOWN} more` : '';
  const message = `Response does not match the schema: ${issues.slice(0, ISSUES_SHOWN).map(describe).join('; ')}${more}`;
  const error = responseError(message, 'ERR_SCHEMA_MISMATCH', response);
  error.issues = issues;
  throw suggest(error, 'See error.issues, and error.response.data for what arrived.');
}
