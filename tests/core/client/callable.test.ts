import rezo, { Axios, Rezo } from 'rezo';
import { defineFeature } from 'rezo/features';
import { expect, onTestFinished, test } from 'vitest';

const adapter = async (config: any) => ({ status: 200, statusText: 'OK', headers: {}, data: [], config });

const tagging = (name: string) =>
  defineFeature({
    name,
    async layer(config, next) {
      const response = await next(config);
      response.data.push(name);
      return response;
    },
  });

test.each([Axios, Rezo])('a new client has what was added to a class since the last one (%#)', (Class) => {
  const prototype: any = Class.prototype;
  rezo.create();
  onTestFinished(() => void (delete prototype.limit, delete prototype.base));
  Object.defineProperty(prototype, 'base', {
    configurable: true,
    get() {
      return this.defaults.baseURL;
    },
  });
  prototype.limit = function () {
    return this.defaults.timeout;
  };
  const client: any = rezo.create({ baseURL: '/v1', timeout: 5 });
  const { limit } = client;
  expect([client.base, limit()]).toEqual(['/v1', 5]);

  prototype.limit = () => 'replaced';
  expect([(rezo.create() as any).limit(), limit()]).toEqual(['replaced', 5]);
});

test("a feature's members take the place of the class's, on its client alone", () => {
  const members = {
    queue: () => 'method',
    get stream() {
      return 'accessor';
    },
  };
  const client: any = rezo.create({ features: [defineFeature({ name: 'own', members: () => members })] });
  expect([client.queue(), client.stream]).toEqual(['method', 'accessor']);
  const other = rezo.create();
  expect([other.queue, typeof other.stream]).toEqual([undefined, 'function']);
});

test('lists that end with the same feature stay apart, and so do their parents', async () => {
  const [one, other, last] = [tagging('one'), tagging('other'), tagging('last')];
  const parent = rezo.create({ features: [tagging('parent')] });
  const tags = async (from: typeof parent, features: (typeof one)[]) =>
    (await from.create({ adapter, features }).get('/')).data.reverse().join(' ');
  expect(await tags(rezo, [one, last])).toBe('one last');
  expect(await tags(rezo, [one, last])).toBe('one last');
  expect(await tags(rezo, [other, last])).toBe('other last');
  expect(await tags(rezo, [last])).toBe('last');
  expect(await tags(parent, [last])).toBe('parent last');
});

test('clients that list the same feature each have their own state', () => {
  const counter = defineFeature({
    name: 'counter',
    setUp: () => ({ count: 0 }),
    members: (shared) => ({ count: () => ++shared.count }),
  });
  const [one, other]: any[] = [0, 1].map(() => rezo.create({ features: [counter] }));
  expect([one.count(), one.count(), other.count()]).toEqual([1, 2, 1]);
});
