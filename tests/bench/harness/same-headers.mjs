// The bare peers send the headers that rezo sends. nginx reports them, so that no copy here can go stale.
export const headersSite = {
  locations: `
    location = /headers {
      return 200 '{"accept":"$http_accept","user-agent":"$http_user_agent","accept-encoding":"$http_accept_encoding"}';
    }`,
};

export async function headersOfRezo(nginx) {
  const { default: rezo } = await import('rezo');
  return (await rezo.get(nginx.urlOf({ path: '/headers' }), { keepAlive: false })).data;
}
