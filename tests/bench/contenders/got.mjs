import got from 'got';

export async function prepare({ url, method, data, cookies, instance }) {
  if (instance) return undefined;
  const cookieJar = cookies ? new (await import('tough-cookie')).CookieJar() : undefined;
  const client = got.extend({ responseType: 'json', retry: { limit: 0 }, cookieJar });

  return async () => {
    const { statusCode, body } = await client(url, { method, json: data });
    return { status: statusCode, data: body };
  };
}
