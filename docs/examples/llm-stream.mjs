// Prints a chat model's answer as it arrives, from an API in the format of OpenAI's Chat Completions.
// Run: node docs/examples/llm-stream.mjs [question]
// For a real API, set LLM_URL (the part before /chat/completions), LLM_KEY and LLM_MODEL.
import rezo from 'rezo';
import { startLlm } from './servers/llm.mjs';

const { LLM_URL, LLM_KEY = 'demo-key', LLM_MODEL = 'demo' } = process.env;
const question = process.argv[2] ?? 'What is HTTP?';

const llm = rezo.create({
  baseURL: LLM_URL ?? (await startLlm()),
  headers: { Authorization: `Bearer ${LLM_KEY}` },
  timeout: 60_000, // Limits the wait for the headers, and then each silence. A long answer is not cut off.
  waitOnStatus: true, // After a 429 the model has done no work, so it is safe to send the POST again.
});

// Ctrl-C closes the connection, which tells the server to stop.
const stop = new AbortController();
process.once('SIGINT', () => stop.abort());

async function* ask(content) {
  const events = llm.events('/chat/completions', {
    method: 'POST',
    data: { model: LLM_MODEL, stream: true, messages: [{ role: 'user', content }] },
    signal: stop.signal,
  });
  for await (const { data } of events) {
    if (data === '[DONE]') return;
    const { choices, error } = JSON.parse(data);
    if (error) throw new Error(error.message);
    yield choices[0]?.delta.content ?? '';
  }
  throw new Error('The answer ended early');
}

try {
  for await (const text of ask(question)) process.stdout.write(text);
  console.log();
} catch (error) {
  // After an error status, `response.data` is the parsed body, as for any other request.
  const reason = error.response?.data?.error?.message ?? error.message;
  console.error(rezo.isCancel(error) ? '\nStopped' : `\nThe request failed: ${reason}`);
  process.exitCode = 1;
}
