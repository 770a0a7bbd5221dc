// What several contenders need to send a form or to read events.

/** A new form for each request, as a program that uploads would make. */
export function formOf({ fields, file }, Form = FormData) {
  const form = new Form();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  form.append('file', new Blob([file]), 'report.txt');
  return form;
}

/** Parses the JSON of each event, and keeps enough to show that none was lost. */
export class Tally {
  count = 0;
  sum = 0;

  add({ event, data }) {
    if (event !== 'price') return;
    this.count++;
    this.sum += JSON.parse(data).cents;
  }
}

/** Reads chunks with eventsource-parser. `style` is how the program takes the events: 'loop' or 'callback'. */
export async function eventReader(style) {
  const { createParser } = await import('eventsource-parser');

  async function* eventsIn(chunks) {
    const events = [];
    const parser = createParser({ onEvent: (event) => events.push(event) });
    const decoder = new TextDecoder();
    for await (const chunk of chunks) {
      parser.feed(decoder.decode(chunk, { stream: true }));
      for (const event of events.splice(0)) yield event;
    }
  }

  if (style === 'loop') return (chunks) => tallyOf(eventsIn(chunks));
  return async (chunks) => {
    const tally = new Tally();
    const parser = createParser({ onEvent: (event) => tally.add(event) });
    const decoder = new TextDecoder();
    for await (const chunk of chunks) parser.feed(decoder.decode(chunk, { stream: true }));
    return tally;
  };
}

export async function tallyOf(events) {
  const tally = new Tally();
  for await (const event of events) tally.add(event);
  return tally;
}
