// A NestJS program, with rezo installed as axios.
import { HttpModule, type HttpService } from '@nestjs/axios';
import type { RezoInstance } from 'axios';
import { same } from './same.cjs';

export const module = HttpModule.register({ retry: 2, cache: true, timeout: 1000 });

export async function calls(http: HttpService) {
  http.get('/', { retry: 1 }).subscribe(({ headers }) => headers.get('etag'));
  // @ts-expect-error: NestJS declares axios's type, which lacks rezo's members
  await http.axiosRef.close();
  const client = http.axiosRef as RezoInstance;
  const { size } = await client.download('/', 'file');
  same<typeof size, number>(true);
}
