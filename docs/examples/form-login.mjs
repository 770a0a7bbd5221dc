// Logs in through an HTML form and keeps the session in cookies.txt, so the next run needs no login.
// Run it twice: node docs/examples/form-login.mjs
import { Rezo } from 'rezo';
import { startSite } from './servers/site.mjs';

const baseURL = await startSite(); // Put your site's address here.
const user = 'ada';
const password = process.env.SITE_PASSWORD ?? 'demo password';

// The file is read now, and saved whenever a response sets a cookie.
const site = new Rezo({ baseURL, cookieFile: 'cookies.txt', timeout: 10_000 });

// Without a session, the site redirects to its form. `finalUrl` is where the redirects ended.
const isLoginPage = (response) => new URL(response.finalUrl).pathname === '/login';

let page = await site.get('/account');
if (isLoginPage(page)) {
  console.log('Logging in');
  // For less regular HTML, use a parser such as linkedom.
  const [, csrf] = /name="csrf" value="([^"]+)"/.exec(page.data);
  page = await site.post('/login', new URLSearchParams({ csrf, user, password }));
} else {
  console.log('The saved session is still valid');
}

// Like many sites, this one answers a wrong password with the form again, and with status 200.
if (isLoginPage(page)) {
  console.error('The site refused the user name or the password');
  process.exitCode = 1;
} else {
  console.log(/<h1>(.*)<\/h1>/.exec(page.data)[1]);
}
