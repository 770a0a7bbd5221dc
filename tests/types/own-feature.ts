import axios from 'rezo/core';
import { defineFeature, type Feature, type FeatureTypes } from 'rezo/features';

interface CounterTypes extends FeatureTypes {
  options: { weight?: number };
  members: { total(): number };
}

declare module 'rezo/features' {
  interface ResponseExtras {
    isEmpty: boolean;
  }
  interface ErrorExtras {
    label?: string;
  }
}

const counter: Feature<CounterTypes> = defineFeature({
  name: 'counter',
  setUp: () => ({ total: 0 }),
  members: (shared) => ({ total: () => shared.total }),
  extras: { response: { isEmpty: ({ status }) => status === 204 } },
  when: (config) => config.weight,
  wire(request, next, call) {
    call.shared.total += request.config.weight ?? 1;
    // @ts-expect-error The state has no such field.
    call.shared.sum = 0;
    return next(request);
  },
});

export async function use(): Promise<[number, boolean | undefined, string | undefined]> {
  const api = axios.create({ features: [counter], weight: 2 });
  const response = await api.get('/', { weight: 3 });
  // @ts-expect-error It takes a number.
  await api.get('/', { weight: 'heavy' });
  return [api.total(), response.isEmpty, new axios.AxiosError().label];
}
