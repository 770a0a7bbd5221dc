import axios from 'axios';

export const config = { matcher: '/edge' };

export async function middleware() {
  const { data } = await axios.post(process.env.ORIGIN, { from: typeof EdgeRuntime });
  return Response.json(data);
}
