// Written in the syntax of TypeScript 4.1.
import rezo, { AxiosInstance, isRezoError, Rezo } from 'rezo';
import core from 'rezo/core';
import { retry, transfers } from 'rezo/features';

export async function theTypesAreStillChecked(): Promise<void> {
  const { data, finalUrl } = await rezo.get<{ id: number }>('/', { retry: 2 });
  data.id.toFixed(finalUrl.length);
  // @ts-expect-error: the body has no such field
  data.name.trim();
  // @ts-expect-error: not a value of the option
  await rezo.get('/', { retry: 'often' });
  await new Rezo().download('/', 'file').finally(() => {});
  await rezo.post('/', {}).catch((error) => isRezoError(error) && error.response?.status);

  const api = core.create({ features: [retry({ limit: 2 }), transfers()] });
  for await (const line of api.jsonLines<{ id: number }>('/', { retry: 1 })) line.id.toFixed();
  // @ts-expect-error: cookies() is not listed
  api.getCookies();
}

export const clients: AxiosInstance[] = [rezo, rezo.create()];
