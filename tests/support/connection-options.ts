import rezo from 'rezo';

// With these, the undici adapter leaves the global dispatcher for its own pools and our connector.
Object.assign(rezo.defaults, { dnsCache: true, keepAliveMsecs: 4000 });
