import { expect, test, vi } from 'vitest';

const { default: axios } = await import(process.env.CLIENT);
const client = axios.create({ baseURL: process.env.ORIGIN });

test('a call goes through the simulated XMLHttpRequest', async () => {
  const { data, request } = await client.post('/echo', { name: 'Zoë' });

  expect(data).toBe('POST {"name":"Zoë"}');
  expect(request).toBeInstanceOf(XMLHttpRequest);
});

test('a FormData is sent as a form', async () => {
  const form = new FormData();
  form.append('name', 'Zoë');
  form.append('file', new File(['contents'], 'a.txt'));

  expect((await client.post('/form', form)).data).toMatch(/name="name".+Zoë.+filename="a.txt".+contents/s);
});

test('a failure has its status', async () => {
  await expect(client.get('/missing')).rejects.toMatchObject({ isAxiosError: true, status: 404 });
});

test('a mocked module gives mocks', async () => {
  const mocked = await vi.importMock(process.env.CLIENT);
  mocked.default.get.mockResolvedValue({ data: 'mocked' });

  expect(await mocked.default.get('/users')).toEqual({ data: 'mocked' });
});
