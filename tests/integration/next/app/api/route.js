import axios from 'axios';

export async function POST(request) {
  const { data } = await axios.post(`${process.env.ORIGIN}/redirect`, await request.json());
  return Response.json(data);
}

/** Sends with the adapter that needs an optional peer. */
export async function GET() {
  const outcome = await axios.post(process.env.ORIGIN, { from: 'undici' }, { adapter: 'undici' }).then(
    ({ data }) => data,
    ({ code, message }) => ({ code, message }),
  );
  return Response.json(outcome);
}
