const fields = { title: 'Quarterly report', author: 'User 7', year: '2024' };
const file = Buffer.alloc(64_000, 'abcdefghijklmnopqrstuvwxyz');

const BODY = String.raw`(?:[^\r]*\r\n)+?\r\n`;
const parts = [
  ...Object.entries(fields).map(([name, value]) => `name="${name}"${BODY}${value}`),
  `name="file"; filename=${BODY}[a-z]{${file.length}}`,
];
const wholeForm = parts.join(String.raw`\r\n--[^\r]+\r\n[^;]+; `) + String.raw`\r\n--[^\r]+--\s*$`;

export const title = '64 kB multipart upload';
export const inFlight = 10;
export const note =
  'Three fields and a file. rezo uses `postMultipart`, axios the form-data package, node:http a body joined by hand, ' +
  "and the others `FormData`. rezo's undici adapter leaves a body of this size to `node:http`.";
export const request = { method: 'POST', path: '/upload', form: { fields, file } };
// `return` alone would answer before the body has arrived. `mirror` makes nginx read it all first,
// and the missing file then leads to the check.
export const site = {
  locations: `
    location = /upload {
      if ($content_type !~ "^multipart/form-data; *boundary=") { return 415; }
      client_body_buffer_size 128k;
      client_body_in_single_buffer on;
      mirror /nowhere;
      log_not_found off;
      error_page 404 = @uploaded;
    }
    location = /nowhere { return 204; }
    location @uploaded {
      if ($request_body !~ '${wholeForm}') { return 400; }
      return 201 '{"complete":true}';
    }`,
};
export const isCorrect = ({ status, data }) => status === 201 && data.complete === true;
