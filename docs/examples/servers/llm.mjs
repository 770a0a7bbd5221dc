// A chat API that streams in the format of OpenAI's Chat Completions. It answers its first request with a 429.
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { report, sendJson, serve } from './serve.mjs';

export function startLlm() {
  let requests = 0;

  return serve(async (request, response) => {
    const { messages } = await json(request);
    if (request.headers.authorization !== 'Bearer demo-key')
      return sendJson(response, 401, { error: { message: 'The API key is not valid' } });
    if (++requests === 1) {
      report(`POST ${request.url} → 429`);
      return sendJson(response, 429, { error: { message: 'Slow down' } }, { 'Retry-After-Ms': 200 });
    }

    report(`POST ${request.url} → 200`);
    response.writeHead(200, { 'Content-Type': 'text/event-stream' });
    const send = (choice) => response.write(`data: ${JSON.stringify({ choices: [choice] })}\n\n`);
    send({ delta: { role: 'assistant' }, finish_reason: null });
    const answer = `You asked "${messages.at(-1).content}" I am only a demo, but I answer one word at a time.`;
    for (const content of answer.split(/(?= )/)) {
      await sleep(40);
      send({ delta: { content }, finish_reason: null });
    }
    send({ delta: {}, finish_reason: 'stop' });
    response.end('data: [DONE]\n\n');
  });
}
