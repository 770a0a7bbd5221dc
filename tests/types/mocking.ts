import axios, { type AxiosInstance, type AxiosResponse } from 'axios';
import { fn, mocked, spyOn, type Mocked } from 'jest-mock';

const double = axios as Mocked<typeof axios>;
double.get.mockResolvedValue({ data: 1 });
double.post.mockImplementation(async (url: string) => ({ data: url }) as never);
double.create.mockReturnThis();
double.create.mockReturnValue(double);
mocked(axios).mockResolvedValue({ status: 200 } as AxiosResponse);
spyOn(axios, 'get').mockRejectedValue(new Error('down'));

export const instance = { get: fn() } as unknown as Mocked<AxiosInstance>;
instance.get.mockResolvedValueOnce({ data: [] });
double.create.mockReturnValue(instance);
spyOn(axios, 'create').mockReturnValue({} as AxiosInstance);
