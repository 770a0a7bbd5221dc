jest.mock(process.env.CLIENT);
const axios = require(process.env.CLIENT);

test('create can return the mock itself', async () => {
  axios.create.mockReturnThis();
  axios.get.mockResolvedValue({ data: 'mocked' });

  expect(await axios.create({ baseURL: '/api' }).get('/users')).toEqual({ data: 'mocked' });
  expect(axios.create).toHaveBeenCalledWith({ baseURL: '/api' });
});

test('the client, its interceptors and its helpers are mocks', async () => {
  axios.mockResolvedValue({ status: 204 });
  axios.isAxiosError.mockReturnValue(true);
  axios.interceptors.request.use(String);
  axios.defaults.headers.common.Authorization = 'token';

  expect(await axios('/users')).toEqual({ status: 204 });
  expect(axios.isAxiosError(1)).toBe(true);
  expect(axios.interceptors.request.use).toHaveBeenCalledWith(String);
});
