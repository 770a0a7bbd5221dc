// Files as version 1 wrote them. Users have such files, so these must never change and must always open.

export const VERSION_1_JSON = String.raw`{
  "version": 1,
  "cookies": [
    {"key":"id","value":"voil\u00c3\u00a0","domain":"example.com","path":"/","expires":"2100-01-01T00:00:00.000Z","hostOnly":false,"secure":true,"httpOnly":true,"sameSite":"strict","creation":"2026-01-01T00:00:00.000Z"},
    {"key":"empty","value":"","domain":"www.example.com","path":"/a b","hostOnly":true,"secure":false,"httpOnly":false,"creation":"2026-01-02T00:00:00.000Z"}
  ]
}
`;

export const VERSION_1_NETSCAPE = `# Netscape HTTP Cookie File
#HttpOnly_.example.com\tTRUE\t/\tTRUE\t4102444800\tid\tvoilà
www.example.com\tFALSE\t/a b\tFALSE\t0\tempty\t
`;
